/*
 * key_sort.h
 *		Sorts one rung after another by key, and returns no row twice.
 *
 * The last three columns of a row are its table's OID, its ctid and its key.
 */
#ifndef GAP_KEY_SORT_H
#define GAP_KEY_SORT_H

#include "executor/tuptable.h"

typedef struct GapKeySort GapKeySort;

extern GapKeySort *gap_key_sort_create(TupleDesc row_type);

/* Forgets the rung, and which rows have been returned. */
extern void gap_key_sort_reset(GapKeySort *sort);

/* Starts a rung.  Rows of the last that were not asked for are forgotten. */
extern void gap_key_sort_begin(GapKeySort *sort);
extern void gap_key_sort_put(GapKeySort *sort, TupleTableSlot *row);
extern void gap_key_sort_perform(GapKeySort *sort);

/* The next row, with all its columns at hand, or NULL. */
extern TupleTableSlot *gap_key_sort_next(GapKeySort *sort);

#endif /* GAP_KEY_SORT_H */
