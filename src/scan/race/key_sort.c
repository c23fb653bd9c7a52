/*
 * key_sort.c
 *		A tuplesort for each rung, and the addresses of the rows returned.
 *
 * The addresses are kept in a hash table.  Once that has filled work_mem, the
 * rest go to a tuplestore, as rows with a negative key.  A later rung is then
 * first sorted together with those by address, which brings each just before
 * the row that it cancels.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/tuplesort.h"
#include "utils/tuplestore.h"
#include "utils/typcache.h"

#include "core/rng.h"
#include "scan/race/key_sort.h"

typedef struct Address
{
	uint64 position;
	Oid table;
} Address;

typedef struct AddressEntry
{
	Address address;
	char status;
} AddressEntry;

#define SH_PREFIX addresses
#define SH_ELEMENT_TYPE AddressEntry
#define SH_KEY_TYPE Address
#define SH_KEY address
#define SH_HASH_KEY(set, key) ((uint32) gs_key((key).table, (key).position))
#define SH_EQUAL(set, a, b)                                                   \
	((a).position == (b).position && (a).table == (b).table)
#define SH_SCOPE static pg_attribute_unused()
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* The table doubles, and is briefly there in both sizes. */
#define BYTES_PER_ADDRESS (3 * sizeof(AddressEntry))

/* Counted back from the end of a row. */
enum
{
	KEY = 1,
	CTID,
	TABLE
};

struct GapKeySort
{
	TupleDesc row_type;
	TupleTableSlot *sorted;
	TupleTableSlot *scratch;
	Tuplesortstate *by_key;
	Tuplesortstate *by_address; /* only while there are spilled addresses */
	addresses_hash *returned;
	Tuplestorestate *spilled;
};

static inline Datum
column(const TupleTableSlot *row, int from_end)
{
	return row->tts_values[row->tts_tupleDescriptor->natts - from_end];
}

static inline Address
address_of(const TupleTableSlot *row)
{
	ItemPointer ctid = (ItemPointer) DatumGetPointer(column(row, CTID));

	return (Address){(uint64) ItemPointerGetBlockNumber(ctid) << 16 |
						 ItemPointerGetOffsetNumber(ctid),
					 DatumGetObjectId(column(row, TABLE))};
}

GapKeySort *
gap_key_sort_create(TupleDesc row_type)
{
	GapKeySort *sort = palloc0(sizeof(GapKeySort));

	sort->row_type = row_type;
	sort->sorted = MakeSingleTupleTableSlot(row_type, &TTSOpsMinimalTuple);
	sort->scratch = MakeSingleTupleTableSlot(row_type, &TTSOpsVirtual);
	return sort;
}

static void
end_rung(GapKeySort *sort)
{
	ExecClearTuple(sort->sorted);
	if (sort->by_key != NULL)
		tuplesort_end(sort->by_key);
	sort->by_key = NULL;
}

void
gap_key_sort_reset(GapKeySort *sort)
{
	end_rung(sort);
	if (sort->returned != NULL)
		addresses_destroy(sort->returned);
	if (sort->spilled != NULL)
		tuplestore_end(sort->spilled);
	sort->returned = NULL;
	sort->spilled = NULL;
}

/* Sorts by the last so many columns. */
static Tuplesortstate *
begin_sort(TupleDesc row_type, int count)
{
	AttrNumber columns[TABLE];
	Oid operators[TABLE];
	Oid collations[TABLE] = {0};
	bool nulls_first[TABLE] = {0};

	for (int i = 0; i < count; i++)
	{
		columns[i] = (AttrNumber) (row_type->natts - count + i + 1);
		operators[i] = lookup_type_cache(
						   TupleDescAttr(row_type, columns[i] - 1)->atttypid,
						   TYPECACHE_LT_OPR)
						   ->lt_opr;
	}
	return tuplesort_begin_heap(row_type, count, columns, operators,
								collations, nulls_first, work_mem, NULL,
								TUPLESORT_NONE);
}

void
gap_key_sort_begin(GapKeySort *sort)
{
	end_rung(sort);

	if (sort->spilled == NULL)
		return;
	sort->by_address = begin_sort(sort->row_type, TABLE);
	tuplestore_rescan(sort->spilled);
	while (tuplestore_gettupleslot(sort->spilled, true, false, sort->sorted))
	{
		CHECK_FOR_INTERRUPTS();
		tuplesort_puttupleslot(sort->by_address, sort->sorted);
	}
}

/* Many rungs are empty, and need no sort. */
static void
put_by_key(GapKeySort *sort, TupleTableSlot *row)
{
	if (sort->by_key == NULL)
		sort->by_key = begin_sort(sort->row_type, KEY);
	tuplesort_puttupleslot(sort->by_key, row);
}

void
gap_key_sort_put(GapKeySort *sort, TupleTableSlot *row)
{
	if (sort->returned != NULL &&
		addresses_lookup(sort->returned, address_of(row)) != NULL)
		return;
	if (sort->by_address != NULL)
		tuplesort_puttupleslot(sort->by_address, row);
	else
		put_by_key(sort, row);
}

static void
cancel_spilled(GapKeySort *sort)
{
	Address previous = {0, InvalidOid};

	tuplesort_performsort(sort->by_address);
	while (tuplesort_gettupleslot(sort->by_address, true, false, sort->sorted,
								  NULL))
	{
		Address address;

		CHECK_FOR_INTERRUPTS();
		slot_getallattrs(sort->sorted);
		address = address_of(sort->sorted);
		if (DatumGetFloat8(column(sort->sorted, KEY)) >= 0 &&
			(address.position != previous.position ||
			 address.table != previous.table))
			put_by_key(sort, sort->sorted);
		previous = address;
	}
	tuplesort_end(sort->by_address);
	sort->by_address = NULL;
}

void
gap_key_sort_perform(GapKeySort *sort)
{
	if (sort->by_address != NULL)
		cancel_spilled(sort);
	if (sort->by_key != NULL)
		tuplesort_performsort(sort->by_key);
}

static void
spill_address(GapKeySort *sort, const TupleTableSlot *row)
{
	TupleTableSlot *stub = ExecClearTuple(sort->scratch);
	int count = sort->row_type->natts;

	for (int i = 0; i < count; i++)
	{
		stub->tts_values[i] = row->tts_values[i];
		stub->tts_isnull[i] = i < count - TABLE;
	}
	stub->tts_values[count - KEY] = Float8GetDatum(-1);
	if (sort->spilled == NULL)
		sort->spilled = tuplestore_begin_heap(false, false, work_mem);
	tuplestore_puttupleslot(sort->spilled, ExecStoreVirtualTuple(stub));
}

static void
remember(GapKeySort *sort, const TupleTableSlot *row)
{
	bool found;

	if (sort->returned == NULL)
		sort->returned =
			addresses_create(GetMemoryChunkContext(sort), 16, NULL);
	if (sort->returned->members < (Size) work_mem * 1024 / BYTES_PER_ADDRESS)
		addresses_insert(sort->returned, address_of(row), &found);
	else
		spill_address(sort, row);
}

TupleTableSlot *
gap_key_sort_next(GapKeySort *sort)
{
	if (sort->by_key == NULL ||
		!tuplesort_gettupleslot(sort->by_key, true, false, sort->sorted, NULL))
		return NULL;
	slot_getallattrs(sort->sorted);
	remember(sort, sort->sorted);
	return sort->sorted;
}
