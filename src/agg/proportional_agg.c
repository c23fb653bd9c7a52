/*
 * proportional_agg.c
 *		proportional_reservoir_agg(value, weight, k [, seed]) and
 *		proportional_threshold(weight, k)
 *
 * The threshold does not depend on which light items are kept.  Its aggregate
 * runs the same sampler with a fixed key, and keeps a NULL for each value.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"

#include "agg/weights.h"
#include "core/proportional.h"

enum
{
	ARG_STATE,
	ARG_VALUE,
	ARG_WEIGHT,
	ARG_K,
	ARG_SEED
};

enum
{
	THRESHOLD_ARG_WEIGHT = 1,
	THRESHOLD_ARG_K
};

/* Invariant: kept and the sample have the same size. */
typedef struct Proportional
{
	GapGroup group;
	GsProportional sample;
	int64 allocated;
	GapKept kept;
} Proportional;

/* The caller initializes "kept". */
static Proportional *
create_state(MemoryContext context, GapGroup group, uint64 key)
{
	Proportional *state = MemoryContextAlloc(context, sizeof(Proportional));

	state->group = group;
	gs_proportional_init(&state->sample, group.k, key);
	state->sample.entries = gap_entries_create(context, &state->allocated);
	return state;
}

static void
reserve(Proportional *state, int64 entries)
{
	gap_entries_reserve(&state->sample.entries, &state->allocated, entries,
						state->group.k);
}

static void
keep(Proportional *state, int64 slot, Datum value, bool isnull)
{
	gap_keep_in_slot(&state->kept, slot, value, isnull);
	Assert(state->kept.size == state->sample.size);
	reserve(state, state->sample.size + 1);
}

static inline Datum
offer_row(Proportional *state, FunctionCallInfo fcinfo, int weight_position,
		  Datum value, bool isnull)
{
	double weight = PG_GETARG_FLOAT8(weight_position);
	int64 slot;

	if (unlikely(
			!gap_group_unchanged(&state->group, fcinfo, weight_position + 1)))
		gap_group_check(&state->group,
						gap_group_read(fcinfo, weight_position + 1));
	if (unlikely(PG_ARGISNULL(weight_position) || !gap_is_weight(weight)))
		weight = gap_weight_argument(fcinfo, weight_position);
	if (unlikely(isnull && state->kept.arrays))
		gap_kept_refuse_null_array();

	slot = gs_proportional_next(&state->sample, weight);
	if (unlikely(slot != GS_NOT_KEPT))
		keep(state, slot, value, isnull);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(proportional_reservoir_transfn);
Datum
proportional_reservoir_transfn(PG_FUNCTION_ARGS)
{
	Proportional *state = (Proportional *) PG_GETARG_POINTER(ARG_STATE);

	if (unlikely(PG_ARGISNULL(ARG_STATE)))
	{
		MemoryContext context = gap_aggregate_context(fcinfo);

		state =
			create_state(context, gap_group_read(fcinfo, ARG_K),
						 gap_seed_key(fcinfo, ARG_SEED, GAP_FOR_PROPORTIONAL));
		gap_kept_init_for(&state->kept, context,
						  gap_kept_argument_type(fcinfo, ARG_VALUE));
	}
	return offer_row(state, fcinfo, ARG_WEIGHT, PG_GETARG_DATUM(ARG_VALUE),
					 PG_ARGISNULL(ARG_VALUE));
}

PG_FUNCTION_INFO_V1(proportional_threshold_transfn);
Datum
proportional_threshold_transfn(PG_FUNCTION_ARGS)
{
	Proportional *state = (Proportional *) PG_GETARG_POINTER(ARG_STATE);

	if (unlikely(PG_ARGISNULL(ARG_STATE)))
	{
		MemoryContext context = gap_aggregate_context(fcinfo);

		state =
			create_state(context, gap_group_read(fcinfo, THRESHOLD_ARG_K), 0);
		gap_kept_init(&state->kept, context, BOOLOID, false);
	}
	return offer_row(state, fcinfo, THRESHOLD_ARG_WEIGHT, (Datum) 0, true);
}

/* Takes over all but the other's memory and its generator. */
static void
copy_sample(Proportional *state, const Proportional *other)
{
	GsProportional copy = other->sample;

	reserve(state, copy.size + 1);
	copy.entries = memcpy(state->sample.entries, copy.entries,
						  copy.size * sizeof(GsWeightedEntry));
	copy.rng = state->sample.rng;
	state->sample = copy;
	for (int slot = 0; slot < other->kept.size; slot++)
	{
		CHECK_FOR_INTERRUPTS();
		gap_kept_insert(&state->kept, slot, other->kept.values[slot],
						other->kept.nulls[slot]);
	}
}

PG_FUNCTION_INFO_V1(proportional_combinefn);
Datum
proportional_combinefn(PG_FUNCTION_ARGS)
{
	MemoryContext context = gap_aggregate_context(fcinfo);
	Proportional *state =
		PG_ARGISNULL(0) ? NULL : (void *) PG_GETARG_POINTER(0);
	const Proportional *other =
		PG_ARGISNULL(1) ? NULL : (void *) PG_GETARG_POINTER(1);

	if (other == NULL)
	{
		fcinfo->isnull = state == NULL;
		PG_RETURN_POINTER(state);
	}
	if (state == NULL)
	{
		state = create_state(context, other->group, gap_fresh_key());
		gap_kept_init(&state->kept, context, other->kept.element_type,
					  other->kept.arrays);
	}
	gap_group_check(&state->group, other->group);

	/*
	 * Until a positive weight has been seen, there is nothing to merge with.
	 */
	if (state->sample.size == 0 && state->sample.light_total == 0)
		copy_sample(state, other);
	else
		for (int64 i = 0; i < other->sample.size; i++)
		{
			int64 slot = other->sample.entries[i].slot;

			CHECK_FOR_INTERRUPTS();
			keep(state,
				 gs_proportional_merge(&state->sample, &other->sample, i),
				 other->kept.values[slot], other->kept.nulls[slot]);
		}
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(proportional_serialfn);
Datum
proportional_serialfn(PG_FUNCTION_ARGS)
{
	const Proportional *state = (Proportional *) PG_GETARG_POINTER(0);
	StringInfoData buffer;

	gap_aggregate_context(fcinfo);
	pq_begintypsend(&buffer);
	pq_sendint64(&buffer, state->group.k);
	pq_sendint64(&buffer, state->sample.heavy);
	pq_sendfloat8(&buffer, state->sample.light_total);
	pq_sendfloat8(&buffer, state->sample.scale);
	gap_kept_serialize(&state->kept, &buffer);
	gap_entries_serialize(state->sample.entries, state->sample.size, &buffer);
	PG_RETURN_BYTEA_P(pq_endtypsend(&buffer));
}

PG_FUNCTION_INFO_V1(proportional_deserialfn);
Datum
proportional_deserialfn(PG_FUNCTION_ARGS)
{
	GapGroup group = {0};
	GsProportional *sample;
	Proportional *state;
	StringInfoData buffer;

	gap_open_serialized(fcinfo, &buffer);
	group.k = pq_getmsgint64(&buffer);
	state = create_state(CurrentMemoryContext, group, gap_fresh_key());
	sample = &state->sample;
	sample->heavy = pq_getmsgint64(&buffer);
	sample->light_total = pq_getmsgfloat8(&buffer);
	sample->scale = pq_getmsgfloat8(&buffer);
	gap_kept_deserialize(&state->kept, &buffer);

	sample->size = state->kept.size;
	sample->light_count = (double) (sample->size - sample->heavy);
	reserve(state, sample->size);
	gap_entries_deserialize(sample->entries, sample->size, &buffer);
	pq_getmsgend(&buffer);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(proportional_reservoir_finalfn);
Datum
proportional_reservoir_finalfn(PG_FUNCTION_ARGS)
{
	const Proportional *state = (Proportional *) PG_GETARG_POINTER(0);

	gap_aggregate_context(fcinfo);
	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	return gap_kept_to_array(&state->kept, state->kept.values,
							 state->kept.nulls);
}

PG_FUNCTION_INFO_V1(proportional_threshold_finalfn);
Datum
proportional_threshold_finalfn(PG_FUNCTION_ARGS)
{
	const Proportional *state = (Proportional *) PG_GETARG_POINTER(0);
	double threshold;

	gap_aggregate_context(fcinfo);
	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	threshold = gs_proportional_threshold(&state->sample);
	if (isinf(threshold) && state->group.k > 0)
		ereport(
			ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
			errmsg("the threshold is out of range for type double precision"),
			errhint("Divide the weights by a constant."));
	PG_RETURN_FLOAT8(threshold);
}
