/*
 * group_cutoffs.c
 *		A hash table of GsCutoffs.
 *
 * Letting a row through is always safe.  So nothing spills: a group that there
 * is no room for just has all its rows admitted.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"

#include "core/cutoff.h"
#include "scan/store/group_cutoffs.h"

#define FIRST_CAPACITY 7

typedef struct GroupEntry
{
	GapGroupValues values;
	GsCutoff *cutoff;
	int64 capacity;
	uint32 hash;
	char status;
} GroupEntry;

struct GapCutoffs
{
	int columns;
	Form_pg_attribute *types;
	Oid *collations;
	bool integers; /* are all the columns' Datums equal if their values are? */
	FmgrInfo *hashes;
	FmgrInfo *equalities;
	MemoryContext context;
	struct groups_hash *table;
	bool full;
};

static inline uint32
hash_group(const GapCutoffs *cutoffs, GapGroupValues group)
{
	uint32 hash = 0;

	if (cutoffs->integers)
	{
		for (int i = 0; i < cutoffs->columns; i++)
			if (!group.nulls[i])
				hash = murmurhash32(hash +
									(uint32) (group.values[i] ^
											  (uint64) group.values[i] >> 32));
		return hash;
	}
	for (int i = 0; i < cutoffs->columns; i++)
		hash = hash_combine(
			hash, group.nulls[i]
					  ? 0
					  : DatumGetUInt32(FunctionCall1Coll(
							&cutoffs->hashes[i], cutoffs->collations[i],
							group.values[i])));
	return hash;
}

static inline bool
is_same_group(const GapCutoffs *cutoffs, GapGroupValues left,
			  GapGroupValues right)
{
	for (int i = 0; i < cutoffs->columns; i++)
	{
		if (left.nulls[i] != right.nulls[i])
			return false;
		if (!left.nulls[i] && left.values[i] != right.values[i] &&
			!DatumGetBool(FunctionCall2Coll(&cutoffs->equalities[i],
											cutoffs->collations[i],
											left.values[i], right.values[i])))
			return false;
	}
	return true;
}

#define SH_PREFIX groups
#define SH_ELEMENT_TYPE GroupEntry
#define SH_KEY_TYPE GapGroupValues
#define SH_KEY values
#define SH_HASH_KEY(table, key) hash_group((table)->private_data, key)
#define SH_EQUAL(table, a, b) is_same_group((table)->private_data, a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, group) (group)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

GapCutoffs *
gap_cutoffs_create(TupleDesc row_type, List *order, int columns)
{
	GapCutoffs *cutoffs = palloc0(sizeof(GapCutoffs));
	Oid *operators = palloc(columns * sizeof(Oid));
	Oid *functions;

	cutoffs->columns = columns;
	cutoffs->types = palloc(columns * sizeof(Form_pg_attribute));
	cutoffs->collations = palloc(columns * sizeof(Oid));
	cutoffs->equalities = palloc(columns * sizeof(FmgrInfo));
	for (int i = 0; i < columns; i++)
	{
		cutoffs->types[i] = TupleDescAttr(
			row_type, gap_order_int(order, GAP_ORDER_COLUMNS, i));
		cutoffs->collations[i] = gap_order_oid(order, GAP_ORDER_COLLATIONS, i);
		operators[i] = gap_order_oid(order, GAP_ORDER_EQUALITIES, i);
	}
	execTuplesHashPrepare(columns, operators, &functions, &cutoffs->hashes);
	cutoffs->integers = true;
	for (int i = 0; i < columns; i++)
	{
		fmgr_info(functions[i], &cutoffs->equalities[i]);
		cutoffs->integers &=
			functions[i] == F_INT4EQ || functions[i] == F_INT8EQ;
	}

	/* Small blocks, as the limit is checked against whole ones. */
	cutoffs->context = AllocSetContextCreate(
		CurrentMemoryContext, "GapCut groups", ALLOCSET_SMALL_SIZES);
	return cutoffs;
}

void
gap_cutoffs_reset(GapCutoffs *cutoffs)
{
	MemoryContextReset(cutoffs->context);
	cutoffs->table = NULL;
	cutoffs->full = false;
}

bool
gap_cutoffs_are_full(const GapCutoffs *cutoffs)
{
	return cutoffs->full;
}

/* Half of work_mem, as the table needs three times its size while it grows. */
static bool
has_room(GapCutoffs *cutoffs, Size bytes)
{
	cutoffs->full |=
		MemoryContextMemAllocated(cutoffs->context, false) + bytes >
		Min((Size) work_mem * 1024 / 2, MaxAllocSize);
	return !cutoffs->full;
}

static GroupEntry *
add_group(GapCutoffs *cutoffs, GapGroupValues values, uint32 hash)
{
	MemoryContext caller = MemoryContextSwitchTo(cutoffs->context);
	GapGroupValues copy = gap_new_group_values(cutoffs->columns);
	GroupEntry *group;
	bool found;

	for (int i = 0; i < cutoffs->columns; i++)
		if (!(copy.nulls[i] = values.nulls[i]))
			copy.values[i] =
				datumCopy(values.values[i], cutoffs->types[i]->attbyval,
						  cutoffs->types[i]->attlen);
	group = groups_insert_hash(cutoffs->table, copy, hash, &found);
	group->capacity = FIRST_CAPACITY;
	group->cutoff =
		palloc0(sizeof(GsCutoff) + FIRST_CAPACITY * sizeof(double));
	MemoryContextSwitchTo(caller);
	return group;
}

bool
gap_cutoffs_admit(GapCutoffs *cutoffs, GapGroupValues values, int64 n,
				  double key)
{
	uint32 hash = hash_group(cutoffs, values);
	GroupEntry *group;

	if (unlikely(cutoffs->table == NULL))
		cutoffs->table = groups_create(cutoffs->context, 16, cutoffs);
	group = groups_lookup_hash(cutoffs->table, values, hash);
	if (unlikely(group == NULL))
	{
		if (!has_room(cutoffs, 0))
			return true;
		group = add_group(cutoffs, values, hash);
	}
	if (unlikely(group->cutoff->count == group->capacity &&
				 group->capacity < n))
	{
		int64 capacity = Min(2 * group->capacity + 1, n);
		Size bytes = sizeof(GsCutoff) + capacity * sizeof(double);

		if (!has_room(cutoffs, bytes))
			return true;
		group->cutoff = repalloc(group->cutoff, bytes);
		group->capacity = capacity;
	}
	return gs_cutoff_admits(group->cutoff, n, key);
}
