/*
 * returned.h
 *		The rows that a node has returned, to be dropped from another plan's.
 *
 * That plan's rows need not say where they come from, so they are dropped by
 * value: for each row returned, the first that has the same image.  Two such
 * rows cannot be told apart, so it does not matter which one goes.
 */
#ifndef GAP_RETURNED_H
#define GAP_RETURNED_H

#include "access/htup_details.h"
#include "executor/tuptable.h"

typedef struct GapReturned GapReturned;

/* About what a copy of the row takes, with its header and bookkeeping. */
static inline Size
gap_row_bytes(TupleTableSlot *row)
{
	slot_getallattrs(row);
	return 48 + heap_compute_data_size(row->tts_tupleDescriptor,
									   row->tts_values, row->tts_isnull);
}

/* Gives a row, or NULL at the end. */
typedef TupleTableSlot *(*GapRowFeed)(void *feed);

/* Rows are compared in the listed columns, which count from 0. */
extern GapReturned *gap_returned_create(TupleDesc row_type, List *columns);
extern void gap_returned_reset(GapReturned *returned);

extern void gap_returned_add(GapReturned *returned, TupleTableSlot *row);

/* Would a few more rows make it read the whole feed before returning any? */
extern bool gap_returned_are_many(const GapReturned *returned);

/*
 * The feed's next row that has not been returned, or NULL.  After this, no row
 * may be added.  It is an error if the feed lacks one that was.
 */
extern TupleTableSlot *gap_returned_next_other(GapReturned *returned,
											   GapRowFeed next, void *feed);

#endif /* GAP_RETURNED_H */
