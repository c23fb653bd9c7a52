/*
 * uniform.c
 *		Merges, ships and finishes a uniform reservoir.
 *
 * Only the unseeded aggregates have partial plans, so a state that is combined
 * or serialized has no seed, and uses Algorithm Z.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"

#include "agg/uniform.h"
#include "core/merge.h"

#define AssertValid(state)                                                    \
	Assert((state)->kept.size ==                                              \
		   Min((state)->group.k, gs_reservoir_seen(&(state)->reservoir)))

GapUniform *
gap_uniform_create(MemoryContext context, GapGroup group,
				   GsReservoirMethod method, uint64 key)
{
	GapUniform *state = MemoryContextAlloc(context, sizeof(GapUniform));

	state->group = group;
	gs_reservoir_init(&state->reservoir, group.k, method, key);
	return state;
}

void
gap_uniform_merge(GapUniform *state, Datum *values, bool *nulls, int64 count,
				  int64 population)
{
	GsMerge merge;
	int64_t source;
	int64_t slot;

	if (population > PG_INT64_MAX - gs_reservoir_seen(&state->reservoir))
		ereport(
			ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
			errmsg("the total population is out of range for type bigint"));

	gs_merge_init(&merge, &state->reservoir, count, population);
	gap_kept_truncate(&state->kept, merge.size);
	while (gs_merge_next(&merge, &source, &slot))
	{
		CHECK_FOR_INTERRUPTS();
		gap_kept_insert(&state->kept, slot, values[source], nulls[source]);
		values[source] = values[merge.offered];
		nulls[source] = nulls[merge.offered];
	}
	AssertValid(state);
}

PG_FUNCTION_INFO_V1(reservoir_combinefn);
Datum
reservoir_combinefn(PG_FUNCTION_ARGS)
{
	MemoryContext context = gap_aggregate_context(fcinfo);
	GapUniform *state = PG_ARGISNULL(0) ? NULL : (void *) PG_GETARG_POINTER(0);
	GapUniform *other = PG_ARGISNULL(1) ? NULL : (void *) PG_GETARG_POINTER(1);

	if (other != NULL)
	{
		if (state == NULL)
		{
			state = gap_uniform_create(context, other->group, GS_RESERVOIR_Z,
									   gap_fresh_key());
			gap_kept_init(&state->kept, context, other->kept.element_type,
						  other->kept.arrays);
		}
		gap_group_check(&state->group, other->group);
		if (other->kept.size > 0)
			gap_kept_set_arrays(&state->kept, other->kept.arrays);

		/*
		 * The other state was deserialized for this call, so we may spoil
		 * it.
		 */
		gap_uniform_merge(state, other->kept.values, other->kept.nulls,
						  other->kept.size,
						  gs_reservoir_seen(&other->reservoir));
	}
	if (state == NULL)
		PG_RETURN_NULL();
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(reservoir_serialfn);
Datum
reservoir_serialfn(PG_FUNCTION_ARGS)
{
	const GapUniform *state = (GapUniform *) PG_GETARG_POINTER(0);
	StringInfoData buffer;

	gap_aggregate_context(fcinfo);
	AssertValid(state);
	pq_begintypsend(&buffer);
	pq_sendint64(&buffer, state->group.k);
	pq_sendint64(&buffer, gs_reservoir_seen(&state->reservoir));
	gap_kept_serialize(&state->kept, &buffer);
	PG_RETURN_BYTEA_P(pq_endtypsend(&buffer));
}

PG_FUNCTION_INFO_V1(reservoir_deserialfn);
Datum
reservoir_deserialfn(PG_FUNCTION_ARGS)
{
	GapGroup group = {0};
	GapUniform *state;
	StringInfoData buffer;

	gap_open_serialized(fcinfo, &buffer);
	group.k = pq_getmsgint64(&buffer);
	state = gap_uniform_create(CurrentMemoryContext, group, GS_RESERVOIR_Z,
							   gap_fresh_key());
	gs_reservoir_set_seen(&state->reservoir, pq_getmsgint64(&buffer));
	gap_kept_deserialize(&state->kept, &buffer);
	pq_getmsgend(&buffer);
	PG_RETURN_POINTER(state);
}

/* A window calls this for every row, so it leaves the state as it is. */
PG_FUNCTION_INFO_V1(reservoir_finalfn);
Datum
reservoir_finalfn(PG_FUNCTION_ARGS)
{
	const GapUniform *state;

	gap_aggregate_context(fcinfo);
	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	state = (GapUniform *) PG_GETARG_POINTER(0);
	AssertValid(state);

	/* Merging none but empty parts is like aggregating no rows. */
	if (gs_reservoir_seen(&state->reservoir) == 0)
		PG_RETURN_NULL();
	return gap_kept_to_array(&state->kept, state->kept.values,
							 state->kept.nulls);
}
