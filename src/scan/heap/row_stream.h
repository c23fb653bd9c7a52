/*
 * row_stream.h
 *		A Bernoulli sample of a table's visible rows, a page at a time, for
 *		those who read the pages themselves.
 */
#ifndef GAP_ROW_STREAM_H
#define GAP_ROW_STREAM_H

#include "scan/heap/address.h"
#include "scan/heap/heap_page.h"
#include "scan/heap/page_source.h"

typedef struct GapRowStream
{
	GapHeapReader reader;
	GapPageStream pages;

	/* If this is set, it reads those pages in the lookahead's place. */
	struct ReadStream *reads;

	/* If "following" is set, the rows are those at these addresses. */
	bool following;
	bool recheck; /* do the rows of this page need it?  See address.h. */
	const GapAddress *batch;
	int64 batch_size;
	int64 ahead; /* the first address of the lookahead's next page */
	int64 fetched;
	double whole_page_rate; /* at which a GAP_WHOLE_PAGE is sampled */
	GsRng coins;			/* for that */

	/* How many entries have led to a row that is dead for good, or not. */
	int64 dead;
	int64 live;
} GapRowStream;

/* The struct must have been zeroed. */
extern void gap_row_stream_open(GapRowStream *stream, Relation rel,
								Snapshot snapshot, GapLookahead *lookahead);
extern void gap_row_stream_close(GapRowStream *stream);

/* Starts a sample, in place of any earlier one.  The bounds may be NULL. */
extern void gap_row_stream_start(GapRowStream *stream, double fraction,
								 uint64 key, GapBounds *bounds);

/* The same, for every row of the first so many pages. */
extern void gap_row_stream_start_first(GapRowStream *stream,
									   BlockNumber pages);

/* Later samples share out their pages by this counter, if it is not NULL. */
static inline void
gap_row_stream_share(GapRowStream *stream, pg_atomic_uint64 *next_page)
{
	stream->pages.next_page = next_page;
}

/* Starts on the rows of some index entries, in ascending order. */
extern void gap_row_stream_follow(GapRowStream *stream,
								  const GapAddress *batch, int64 size);

/* Sets the rate at which the rows of a GAP_WHOLE_PAGE are chosen. */
extern void gap_row_stream_sample_whole_pages(GapRowStream *stream,
											  double rate, uint64 key);

/* Lets go of the pages of a sample that is not read to its end. */
extern void gap_row_stream_stop(GapRowStream *stream);

/*
 * Finds the next page that has a chosen row.  It stays pinned, but not locked,
 * in reader.buffer until the next call.
 */
extern bool gap_row_stream_next(GapRowStream *stream, GapPageRows *rows);

#endif /* GAP_ROW_STREAM_H */
