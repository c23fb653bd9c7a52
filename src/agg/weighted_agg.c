/*
 * weighted_agg.c
 *		weighted_reservoir_agg(value, weight, k [, seed])
 *
 * Values stay in the slots they were put in.  The core's heap holds their keys
 * and slots, and the final function sorts a copy of it.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"

#include "agg/weights.h"

enum
{
	ARG_STATE,
	ARG_VALUE,
	ARG_WEIGHT,
	ARG_K,
	ARG_SEED
};

/* Invariant: kept and the heap have the same size. */
typedef struct Weighted
{
	GapGroup group;
	GsWeighted reservoir;
	int64 heap_allocated;
	GapKept kept;
} Weighted;

/* The caller initializes "kept". */
static Weighted *
create_state(MemoryContext context, GapGroup group, uint64 key)
{
	Weighted *state = MemoryContextAlloc(context, sizeof(Weighted));

	state->group = group;
	gs_weighted_init(&state->reservoir, group.k, key);
	state->reservoir.heap =
		gap_entries_create(context, &state->heap_allocated);
	return state;
}

static void
keep(Weighted *state, int64 slot, Datum value, bool isnull)
{
	gap_keep_in_slot(&state->kept, slot, value, isnull);
	Assert(state->kept.size == state->reservoir.size);
	gap_entries_reserve(&state->reservoir.heap, &state->heap_allocated,
						state->reservoir.size + 1, state->group.k);
}

/* Handles any row.  Not inlined, so that the common case needs no frame. */
static pg_noinline Datum
offer_row(FunctionCallInfo fcinfo)
{
	Weighted *state = (Weighted *) PG_GETARG_POINTER(ARG_STATE);
	double weight;

	if (PG_ARGISNULL(ARG_STATE))
	{
		MemoryContext context = gap_aggregate_context(fcinfo);

		state = create_state(
			context, gap_group_read(fcinfo, ARG_K),
			gap_seed_key(fcinfo, ARG_SEED, GAP_FOR_WEIGHTED_RESERVOIR));
		gap_kept_init_for(&state->kept, context,
						  gap_kept_argument_type(fcinfo, ARG_VALUE));
	}

	gap_group_check(&state->group, gap_group_read(fcinfo, ARG_K));
	weight = gap_weight_argument(fcinfo, ARG_WEIGHT);
	if (PG_ARGISNULL(ARG_VALUE) && state->kept.arrays)
		gap_kept_refuse_null_array();

	if (!gs_weighted_skip(&state->reservoir, weight))
		keep(state, gs_weighted_next(&state->reservoir, weight),
			 PG_GETARG_DATUM(ARG_VALUE), PG_ARGISNULL(ARG_VALUE));
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(weighted_reservoir_transfn);
Datum
weighted_reservoir_transfn(PG_FUNCTION_ARGS)
{
	Weighted *state = (Weighted *) PG_GETARG_POINTER(ARG_STATE);

	if (likely(
			!PG_ARGISNULL(ARG_STATE) && !PG_ARGISNULL(ARG_WEIGHT) &&
			gap_group_unchanged(&state->group, fcinfo, ARG_K) &&
			!(PG_ARGISNULL(ARG_VALUE) && state->kept.arrays) &&
			gap_is_weight(PG_GETARG_FLOAT8(ARG_WEIGHT)) &&
			gs_weighted_skip(&state->reservoir, PG_GETARG_FLOAT8(ARG_WEIGHT))))
		PG_RETURN_POINTER(state);
	return offer_row(fcinfo);
}

PG_FUNCTION_INFO_V1(weighted_reservoir_combinefn);
Datum
weighted_reservoir_combinefn(PG_FUNCTION_ARGS)
{
	MemoryContext context = gap_aggregate_context(fcinfo);
	Weighted *state = (Weighted *) PG_GETARG_POINTER(0);
	const Weighted *other = (Weighted *) PG_GETARG_POINTER(1);

	if (PG_ARGISNULL(1))
	{
		fcinfo->isnull = PG_ARGISNULL(0);
		PG_RETURN_POINTER(state);
	}
	if (PG_ARGISNULL(0))
	{
		state = create_state(context, other->group, gap_fresh_key());
		gap_kept_init(&state->kept, context, other->kept.element_type,
					  other->kept.arrays);
	}
	gap_group_check(&state->group, other->group);

	for (int64 i = 0; i < other->reservoir.size; i++)
	{
		GsWeightedEntry entry = other->reservoir.heap[i];

		CHECK_FOR_INTERRUPTS();
		keep(state, gs_weighted_insert(&state->reservoir, entry.key),
			 other->kept.values[entry.slot], other->kept.nulls[entry.slot]);
	}
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(weighted_reservoir_serialfn);
Datum
weighted_reservoir_serialfn(PG_FUNCTION_ARGS)
{
	const Weighted *state = (Weighted *) PG_GETARG_POINTER(0);
	StringInfoData buffer;

	gap_aggregate_context(fcinfo);
	pq_begintypsend(&buffer);
	pq_sendint64(&buffer, state->group.k);
	gap_kept_serialize(&state->kept, &buffer);
	gap_entries_serialize(state->reservoir.heap, state->reservoir.size,
						  &buffer);
	PG_RETURN_BYTEA_P(pq_endtypsend(&buffer));
}

/* The result is fit to be combined, but not to be offered more rows. */
PG_FUNCTION_INFO_V1(weighted_reservoir_deserialfn);
Datum
weighted_reservoir_deserialfn(PG_FUNCTION_ARGS)
{
	GapGroup group = {0};
	Weighted *state;
	StringInfoData buffer;

	gap_open_serialized(fcinfo, &buffer);
	group.k = pq_getmsgint64(&buffer);
	state = create_state(CurrentMemoryContext, group, gap_fresh_key());
	gap_kept_deserialize(&state->kept, &buffer);

	state->reservoir.size = state->kept.size;
	gap_entries_reserve(&state->reservoir.heap, &state->heap_allocated,
						state->reservoir.size, group.k);
	gap_entries_deserialize(state->reservoir.heap, state->reservoir.size,
							&buffer);
	pq_getmsgend(&buffer);
	PG_RETURN_POINTER(state);
}

/* A window calls this for every row, so it leaves the state as it is. */
PG_FUNCTION_INFO_V1(weighted_reservoir_finalfn);
Datum
weighted_reservoir_finalfn(PG_FUNCTION_ARGS)
{
	const Weighted *state = (Weighted *) PG_GETARG_POINTER(0);
	GsWeightedEntry *order;
	Datum *values;
	bool *nulls;
	int size;

	gap_aggregate_context(fcinfo);
	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();

	size = state->kept.size;
	order = palloc_extended(size * sizeof(GsWeightedEntry), MCXT_ALLOC_HUGE);
	memcpy(order, state->reservoir.heap, size * sizeof(GsWeightedEntry));
	gs_weighted_sort(order, size);

	values = palloc(size * sizeof(Datum));
	nulls = palloc(size * sizeof(bool));
	for (int i = 0; i < size; i++)
	{
		CHECK_FOR_INTERRUPTS();
		values[i] = state->kept.values[order[i].slot];
		nulls[i] = state->kept.nulls[order[i].slot];
	}
	return gap_kept_to_array(&state->kept, values, nulls);
}
