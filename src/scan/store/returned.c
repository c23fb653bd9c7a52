/*
 * returned.c
 *		Keeps rows in a tuplestore, and hashes them if they are ever needed.
 *
 * Images are compared, as a type may have no equality, and 1.0 equals 1.00.
 * The hash leaves out all but the length of a long value, so that a row costs
 * no more here than it would in a Sort.  If the rows do not fit in work_mem,
 * the other plan's rows are filtered in several passes.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "common/hashfn.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "common/compat.h"
#include "scan/store/returned.h"

#define MAX_HASHED_LENGTH 128

typedef struct Column
{
	int number;
	int16 length;
	bool by_value;
	FmgrInfo *same_record; /* a row value's fields may be compressed */
} Column;

typedef struct Entry
{
	struct Entry *next;
	uint32 hash;
	MinimalTuple row;
} Entry;

struct GapReturned
{
	Column *columns; /* those of fixed length first */
	int column_count;
	TupleTableSlot *ours;
	TupleTableSlot *theirs;

	Tuplestorestate *rows;
	int64 unhashed;
	Size bytes;				   /* that they would take in the table, about */
	Tuplestorestate *filtered; /* the feed's rows, after a pass */

	MemoryContext table;
	MemoryContext scratch;
	Entry **buckets;
	uint32 mask;
	int64 hashed;
};

static void
add_columns(GapReturned *returned, TupleDesc row_type, List *numbers,
			bool fixed)
{
	ListCell *cell;

	foreach(cell, numbers)
	{
		Form_pg_attribute type = TupleDescAttr(row_type, lfirst_int(cell));
		Column column = {lfirst_int(cell), type->attlen, type->attbyval, NULL};

		if ((type->attlen > 0) != fixed)
			continue;
		if (!fixed && type_is_rowtype(type->atttypid))
		{
			column.same_record = palloc(sizeof(FmgrInfo));
			fmgr_info(F_RECORD_IMAGE_EQ, column.same_record);
		}
		returned->columns[returned->column_count++] = column;
	}
}

GapReturned *
gap_returned_create(TupleDesc row_type, List *columns)
{
	GapReturned *returned = palloc0(sizeof(GapReturned));

	returned->columns = palloc(list_length(columns) * sizeof(Column));
	add_columns(returned, row_type, columns, true);
	add_columns(returned, row_type, columns, false);
	returned->ours = MakeSingleTupleTableSlot(row_type, &TTSOpsMinimalTuple);
	returned->theirs = MakeSingleTupleTableSlot(row_type, &TTSOpsMinimalTuple);
	return returned;
}

void
gap_returned_reset(GapReturned *returned)
{
	ExecClearTuple(returned->ours);
	ExecClearTuple(returned->theirs);
	if (returned->rows != NULL)
		tuplestore_end(returned->rows);
	if (returned->filtered != NULL)
		tuplestore_end(returned->filtered);
	if (returned->table != NULL)
		MemoryContextDelete(returned->table);
	returned->rows = returned->filtered = NULL;
	returned->table = NULL;
	returned->unhashed = returned->hashed = 0;
	returned->bytes = 0;
}

void
gap_returned_add(GapReturned *returned, TupleTableSlot *row)
{
	if (returned->rows == NULL)
		returned->rows = tuplestore_begin_heap(false, false, work_mem / 2);
	tuplestore_puttupleslot(returned->rows, row);
	returned->unhashed++;
	returned->bytes += 2 * gap_row_bytes(row) + sizeof(Entry);
}

bool
gap_returned_are_many(const GapReturned *returned)
{
	return returned->bytes > (Size) work_mem * 1024 / 3;
}

static uint32
hash_value(const Column *column, Datum value)
{
	Size length;

	if (column->by_value)
		return murmurhash32(column->length == sizeof(int64)
								? (uint32) (value ^ (uint64) value >> 32)
							: column->length == sizeof(int32) ? (uint32) value
															  : (uint8) value);
	if (column->same_record != NULL)
		return 0;
	if (column->length == -1 &&
		(length = toast_raw_datum_size(value)) > MAX_HASHED_LENGTH)
		return murmurhash32((uint32) length);
	return datum_image_hash(value, false, column->length);
}

static uint32
hash_row(const GapReturned *returned, TupleTableSlot *row)
{
	uint32 hash = 0;

	slot_getallattrs(row);
	for (int i = 0; i < returned->column_count; i++)
	{
		const Column *column = &returned->columns[i];

		if (!row->tts_isnull[column->number])
			hash = hash_combine(
				hash, hash_value(column, row->tts_values[column->number]));
	}
	return hash;
}

static bool
same_value(const Column *column, Datum left, Datum right)
{
	Pointer first = DatumGetPointer(left);
	Pointer second = DatumGetPointer(right);

	/* A register's spare bits are no part of a value. */
	if (column->by_value && column->length < (int16) sizeof(int64))
		return column->length == sizeof(int32)
				   ? (uint32) left == (uint32) right
			   : column->length == sizeof(int16)
				   ? (uint16) left == (uint16) right
				   : (uint8) left == (uint8) right;

	/*
	 * A row has the same TOAST pointer in any plan.  To tell it from a twin as
	 * well does no harm, and spares us fetching either.
	 */
	if (column->length == -1 && VARATT_IS_EXTERNAL_ONDISK(first) &&
		VARATT_IS_EXTERNAL_ONDISK(second))
		return memcmp(first, second, VARSIZE_EXTERNAL(first)) == 0;
	if (column->same_record != NULL)
		return DatumGetBool(FunctionCall2(column->same_record, left, right));
	return datum_image_eq(left, right, column->by_value, column->length);
}

static bool
same_row(const GapReturned *returned, MinimalTuple tuple, TupleTableSlot *row)
{
	TupleTableSlot *ours = ExecStoreMinimalTuple(tuple, returned->ours, false);

	slot_getallattrs(ours);
	for (int i = 0; i < returned->column_count; i++)
	{
		const Column *column = &returned->columns[i];
		int number = column->number;

		if (ours->tts_isnull[number] != row->tts_isnull[number] ||
			(!ours->tts_isnull[number] &&
			 !same_value(column, ours->tts_values[number],
						 row->tts_values[number])))
			return false;
	}
	return true;
}

/* Hashes as many of the rows as fit. */
static void
hash_next_rows(GapReturned *returned)
{
	Size limit = (Size) work_mem * 1024 / 2;
	MemoryContext caller;

	ExecClearTuple(returned->ours);
	if (returned->table != NULL)
		MemoryContextDelete(returned->table);
	returned->table =
		AllocSetContextCreate(GetMemoryChunkContext(returned), "returned rows",
							  ALLOCSET_SMALL_SIZES);
	returned->scratch = AllocSetContextCreate(returned->table, "row images",
											  ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(returned->table);

	returned->mask =
		pg_nextpower2_32(Min(2 * returned->unhashed,
							 (int64) Min(limit, MaxAllocSize) / 64)) -
		1;
	returned->buckets = palloc0((returned->mask + 1) * sizeof(Entry *));
	do
	{
		Entry *entry = palloc(sizeof(Entry));

		CHECK_FOR_INTERRUPTS();
		tuplestore_gettupleslot(returned->rows, true, false, returned->ours);
		entry->row = ExecCopySlotMinimalTuple(returned->ours);
		entry->hash = hash_row(returned, returned->ours);
		entry->next = returned->buckets[entry->hash & returned->mask];
		returned->buckets[entry->hash & returned->mask] = entry;
		returned->hashed++;
	} while (--returned->unhashed > 0 &&
			 MemoryContextMemAllocated(returned->table, false) < limit);
	ExecClearTuple(returned->ours);
	MemoryContextSwitchTo(caller);
}

/* If the row is among those hashed, it no longer is. */
static bool
cancel(GapReturned *returned, TupleTableSlot *row)
{
	MemoryContext caller = MemoryContextSwitchTo(returned->scratch);
	uint32 hash = hash_row(returned, row);
	Entry **link = &returned->buckets[hash & returned->mask];
	bool found;

	while (*link != NULL &&
		   ((*link)->hash != hash || !same_row(returned, (*link)->row, row)))
	{
		CHECK_FOR_INTERRUPTS();
		link = &(*link)->next;
	}
	found = *link != NULL;
	if (found)
	{
		*link = (*link)->next;
		returned->hashed--;
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(returned->scratch);
	return found;
}

static TupleTableSlot *
next_in_pass(GapReturned *returned, GapRowFeed next, void *feed)
{
	for (;;)
	{
		TupleTableSlot *row = returned->theirs;

		if (returned->filtered == NULL)
			row = next(feed);
		else if (!tuplestore_gettupleslot(returned->filtered, true, false,
										  row))
			row = NULL;

		if (row == NULL && returned->hashed > 0)
			ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
					errmsg("a query gave different rows when gapsample read "
						   "it a second time"),
					errdetail("A function in it may be volatile, though it "
							  "is not declared so."),
					errhint("Declare it VOLATILE, or turn off "
							"gapsample.rewrite_random and "
							"gapsample.enable_skipping."));
		if (row == NULL || returned->hashed == 0 || !cancel(returned, row))
			return row;
		CHECK_FOR_INTERRUPTS();
	}
}

TupleTableSlot *
gap_returned_next_other(GapReturned *returned, GapRowFeed next, void *feed)
{
	while (unlikely(returned->unhashed > 0))
	{
		Tuplestorestate *rest;
		TupleTableSlot *row;

		hash_next_rows(returned);
		if (returned->unhashed == 0)
			break;
		rest = tuplestore_begin_heap(false, false, work_mem / 2);
		while ((row = next_in_pass(returned, next, feed)) != NULL)
		{
			CHECK_FOR_INTERRUPTS();
			tuplestore_puttupleslot(rest, row);
		}
		if (returned->filtered != NULL)
			tuplestore_end(returned->filtered);
		returned->filtered = rest;
	}
	return next_in_pass(returned, next, feed);
}
