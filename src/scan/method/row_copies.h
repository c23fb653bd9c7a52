/*
 * row_copies.h
 *		An unseeded GAP_ROWS sample, kept as copies of its rows.
 */
#ifndef GAP_ROW_COPIES_H
#define GAP_ROW_COPIES_H

#include "core/sequential.h"
#include "scan/method/row_sample.h"

/* A reader of one member's part of the sample. */
typedef struct GapCopyReader
{
	GsSequential chosen;
	int64 passed; /* of the member's copies */
	int64 place;

	/*
	 * If there is no spool.  A sibling scan may be using the member's
	 * stream.
	 */
	GapRowStream stream;
	GapPageRows rows;
	int next_row;
} GapCopyReader;

/* A GapRowDrawer. */
extern void gap_draw_copies(GapRowSample *sample, int64 wanted, uint64 key);

/* The reader must have been zeroed once. */
extern void gap_start_copies(const GapRowSample *sample, int member,
							 GapCopyReader *reader, GapLookahead *lookahead);
extern void gap_end_copies(GapCopyReader *reader);

/* In table order.  The tuple's data lasts until the next call. */
extern bool gap_next_copy(const GapRowSample *sample, GapCopyReader *reader,
						  HeapTuple tuple);

#endif /* GAP_ROW_COPIES_H */
