/*
 * rows.h
 *		Small things to do with a row in a slot.
 */
#ifndef GAP_ROWS_H
#define GAP_ROWS_H

#include "access/htup_details.h"
#include "executor/tuptable.h"

/* Fills a virtual slot with a row, which must outlast the slot's use. */
static inline TupleTableSlot *
gap_row_as_is(TupleTableSlot *slot, TupleTableSlot *row)
{
	int count = slot->tts_tupleDescriptor->natts;

	ExecClearTuple(slot);
	slot_getsomeattrs(row, count);
	for (int i = 0; i < count; i++)
	{
		slot->tts_values[i] = row->tts_values[i];
		slot->tts_isnull[i] = row->tts_isnull[i];
	}
	return ExecStoreVirtualTuple(slot);
}

/* About what a copy of the row takes, with its header and bookkeeping. */
static inline Size
gap_row_bytes(TupleTableSlot *row)
{
	slot_getallattrs(row);
	return 48 + heap_compute_data_size(row->tts_tupleDescriptor,
									   row->tts_values, row->tts_isnull);
}

#define GAP_NO_COLUMN (-1)

/* Is this boolean column true?  It counts from 0, or is GAP_NO_COLUMN. */
static inline bool
gap_row_passes(TupleTableSlot *row, int column)
{
	bool isnull;

	return column == GAP_NO_COLUMN ||
		   (DatumGetBool(slot_getattr(row, column + 1, &isnull)) && !isnull);
}

#endif /* GAP_ROWS_H */
