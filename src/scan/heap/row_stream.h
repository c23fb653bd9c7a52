/*
 * row_stream.h
 *		A Bernoulli sample of a table's visible rows, a page at a time, for
 *		those who read the pages themselves.
 */
#ifndef GAP_ROW_STREAM_H
#define GAP_ROW_STREAM_H

#include "access/htup_details.h"

#include "scan/heap/heap_page.h"
#include "scan/heap/page_source.h"

typedef struct GapRowStream
{
	GapHeapReader reader;
	GapPageStream pages;
} GapRowStream;

/* The chosen rows of one page, in ascending order. */
typedef struct GapPageRows
{
	int count;
	OffsetNumber offsets[MaxHeapTuplesPerPage];
} GapPageRows;

/* The struct must have been zeroed. */
extern void gap_row_stream_open(GapRowStream *stream, Relation rel,
								Snapshot snapshot, GapLookahead *lookahead);
extern void gap_row_stream_close(GapRowStream *stream);

/* Starts a sample, in place of any earlier one.  The bounds may be NULL. */
extern void gap_row_stream_start(GapRowStream *stream, double fraction,
								 uint64 key, GapBounds *bounds);

/*
 * Finds the next page that has a chosen row.  It stays pinned, but not locked,
 * in reader.buffer until the next call.
 */
extern bool gap_row_stream_next(GapRowStream *stream, GapPageRows *rows);

#endif /* GAP_ROW_STREAM_H */
