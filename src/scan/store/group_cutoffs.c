/*
 * group_cutoffs.c
 *		A hash table of GsCutoffs.
 *
 * Letting a row through is always safe.  So nothing spills: a group that there
 * is no room for just has all its rows admitted.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"

#include "core/cutoff.h"
#include "core/rng.h"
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
	bool *by_bits; /* are a column's Datums equal if its values are? */
	FmgrInfo *hashes;
	FmgrInfo *equalities;
	MemoryContext context;
	struct groups_hash *table;
	bool full;
	int64 lookups;
	int64 collisions; /* of unequal groups with equal hashes */
};

static inline uint32
hash_group(const GapCutoffs *cutoffs, GapGroupValues group)
{
	uint64 hash = 0;

	for (int i = 0; i < cutoffs->columns; i++)
	{
		uint64 word = group.nulls[i] ? 0 : group.values[i];

		if (!group.nulls[i] && !cutoffs->by_bits[i])
			word = DatumGetUInt32(FunctionCall1Coll(
				&cutoffs->hashes[i], cutoffs->collations[i], group.values[i]));
		hash = gs_scramble(hash + word + 1);
	}
	return (uint32) hash;
}

static inline bool
is_same_group(GapCutoffs *cutoffs, GapGroupValues left, GapGroupValues right)
{
	for (int i = 0; i < cutoffs->columns; i++)
	{
		if (left.nulls[i] != right.nulls[i] ||
			(!left.nulls[i] && left.values[i] != right.values[i] &&
			 !DatumGetBool(FunctionCall2Coll(
				 &cutoffs->equalities[i], cutoffs->collations[i],
				 left.values[i], right.values[i]))))
		{
			cutoffs->collisions++;
			return false;
		}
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

/*
 * PostgreSQL's hash of a 64-bit integer folds its halves together, so that all
 * values with equal halves collide.  Such types are hashed here instead.
 */
static bool
is_equal_by_bits(Oid function)
{
	return function == F_INT4EQ || function == F_INT8EQ ||
		   function == F_TIME_EQ || function == F_TIMESTAMP_EQ ||
		   function == F_TIMESTAMPTZ_EQ || function == F_PG_LSN_EQ ||
		   function == F_XID8EQ;
}

GapCutoffs *
gap_cutoffs_create(TupleDesc row_type, const GapGrouping *grouping)
{
	GapCutoffs *cutoffs = palloc0(sizeof(GapCutoffs));
	int columns = grouping->count;
	Oid *operators = palloc(columns * sizeof(Oid));
	Oid *functions;

	cutoffs->columns = columns;
	cutoffs->types = palloc(columns * sizeof(Form_pg_attribute));
	cutoffs->collations = palloc(columns * sizeof(Oid));
	cutoffs->equalities = palloc(columns * sizeof(FmgrInfo));
	cutoffs->by_bits = palloc(columns * sizeof(bool));
	for (int i = 0; i < columns; i++)
	{
		const GapSortColumn *column = &grouping->columns[i];

		cutoffs->types[i] = TupleDescAttr(row_type, column->column);
		cutoffs->collations[i] = column->collation;
		operators[i] = column->equal;
	}
	execTuplesHashPrepare(columns, operators, &functions, &cutoffs->hashes);
	for (int i = 0; i < columns; i++)
	{
		fmgr_info(functions[i], &cutoffs->equalities[i]);
		cutoffs->by_bits[i] =
			cutoffs->types[i]->attbyval && is_equal_by_bits(functions[i]);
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
	cutoffs->lookups = cutoffs->collisions = 0;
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
	GroupEntry *group;
	uint32 hash;

	/* A type's own hash may suit the values so badly that a sort is faster. */
	if (unlikely(cutoffs->collisions > cutoffs->lookups))
		return true;
	cutoffs->lookups++;

	hash = hash_group(cutoffs, values);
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
