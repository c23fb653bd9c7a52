/*
 * weights.c
 *		Checks weights, and owns the memory of the entries.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/float.h"

#include "agg/weights.h"

#define INITIAL_ENTRIES 8

double
gap_weight_argument(FunctionCallInfo fcinfo, int position)
{
	double weight = PG_ARGISNULL(position) ? 0 : PG_GETARG_FLOAT8(position);

	if (!gap_is_weight(weight))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("weight must be finite and 0 or more, not %s",
					   float8out_internal(weight)));
	return weight;
}

void
gap_keep_in_slot(GapKept *kept, int64 slot, Datum value, bool isnull)
{
	if (slot == kept->size)
		gap_kept_insert(kept, slot, value, isnull);
	else if (slot != GS_NOT_KEPT)
		gap_kept_replace(kept, slot, value, isnull);
}

GsWeightedEntry *
gap_entries_create(MemoryContext context, int64 *allocated)
{
	*allocated = INITIAL_ENTRIES;
	return MemoryContextAlloc(context,
							  INITIAL_ENTRIES * sizeof(GsWeightedEntry));
}

void
gap_entries_reserve(GsWeightedEntry **entries, int64 *allocated, int64 needed,
					int64 k)
{
	if (Min(needed, k) <= *allocated)
		return;
	*allocated = Min(Max(needed, 2 * *allocated), k);
	*entries = repalloc_huge(*entries, *allocated * sizeof(GsWeightedEntry));
}

void
gap_entries_serialize(const GsWeightedEntry *entries, int64 count,
					  StringInfo buffer)
{
	gap_reserve_serialized(buffer, count * (sizeof(float8) + sizeof(int32)));
	for (int64 i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		pq_sendfloat8(buffer, entries[i].key);
		pq_sendint32(buffer, (uint32) entries[i].slot);
	}
}

void
gap_entries_deserialize(GsWeightedEntry *entries, int64 count,
						StringInfo buffer)
{
	for (int64 i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		entries[i].key = pq_getmsgfloat8(buffer);
		entries[i].slot = pq_getmsgint(buffer, 4);
	}
}
