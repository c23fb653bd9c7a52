/*
 * reservoir_agg.c
 *		reservoir_agg(value, k [, seed [, method]])
 *
 * Which rows are kept depends on their positions alone.  A row in a gap costs
 * a comparison of the arguments and a decrement; its value is not looked at.
 */
#include "postgres.h"

#include "agg/uniform.h"

enum
{
	ARG_STATE,
	ARG_VALUE,
	ARG_K,
	ARG_SEED,
	ARG_METHOD
};

/* In the order of GsReservoirMethod. */
static const GapMethodName methods[] = {{"Z", GS_RESERVOIR_Z},
										{"R", GS_RESERVOIR_R},
										{"geometric", GS_RESERVOIR_GEOMETRIC},
										{NULL, 0}};

static GsReservoirMethod
read_method(FunctionCallInfo fcinfo)
{
	if (PG_NARGS() <= ARG_METHOD)
		return GS_RESERVOIR_Z;
	if (PG_ARGISNULL(ARG_METHOD))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("method must not be null"));
	return gap_parse_method(PG_GETARG_TEXT_PP(ARG_METHOD), methods);
}

static GapUniform *
create_state(FunctionCallInfo fcinfo)
{
	MemoryContext context = gap_aggregate_context(fcinfo);
	GapGroup group = gap_group_read(fcinfo, ARG_K);
	GapUniform *state =
		gap_uniform_create(context, group, read_method(fcinfo),
						   gap_seed_key(fcinfo, ARG_SEED, GAP_FOR_RESERVOIR));

	gap_kept_init_for(&state->kept, context,
					  gap_kept_argument_type(fcinfo, ARG_VALUE));
	return state;
}

/* Handles any row.  Not inlined, so that the common case needs no frame. */
static pg_noinline Datum
offer_row(FunctionCallInfo fcinfo)
{
	GapUniform *state = PG_ARGISNULL(ARG_STATE)
							? create_state(fcinfo)
							: (GapUniform *) PG_GETARG_POINTER(ARG_STATE);
	GsReservoirMethod method = read_method(fcinfo);
	Datum value = PG_GETARG_DATUM(ARG_VALUE);
	bool isnull = PG_ARGISNULL(ARG_VALUE);
	int64 slot;

	if (!gap_group_unchanged(&state->group, fcinfo, ARG_K))
		gap_group_check(&state->group, gap_group_read(fcinfo, ARG_K));
	if (method != state->reservoir.method)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("method must not change within a group, but went from "
					   "'%s' to '%s'",
					   methods[state->reservoir.method].name,
					   methods[method].name));

	/* Checked for every row, or the error would be a matter of luck. */
	if (isnull && state->kept.arrays)
		gap_kept_refuse_null_array();

	slot = gs_reservoir_next(&state->reservoir);
	if (slot == GS_NOT_KEPT)
		PG_RETURN_POINTER(state);
	if (state->kept.size < state->group.k)
		gap_kept_insert(&state->kept, slot, value, isnull);
	else
		gap_kept_replace(&state->kept, slot, value, isnull);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(reservoir_transfn);
Datum
reservoir_transfn(PG_FUNCTION_ARGS)
{
	GapUniform *state = (GapUniform *) PG_GETARG_POINTER(ARG_STATE);

	if (likely(!PG_ARGISNULL(ARG_STATE) && PG_NARGS() <= ARG_METHOD &&
			   gap_group_unchanged(&state->group, fcinfo, ARG_K) &&
			   !(PG_ARGISNULL(ARG_VALUE) && state->kept.arrays) &&
			   gs_reservoir_skip(&state->reservoir)))
		PG_RETURN_POINTER(state);
	return offer_row(fcinfo);
}
