/*
 * sketch_agg.c
 *		gap_sketch(value, unit): the aggregate behind gap_margin.
 */
#include "postgres.h"

#include "fmgr.h"

#include "agg/group.h"
#include "agg/numeric_value.h"
#include "agg/sketch_value.h"

enum
{
	ARG_STATE,
	ARG_VALUE,
	ARG_UNIT
};

/* The state is changed in place, which only an aggregate may ask for. */
static inline GapSketchValue *
writable_state(FunctionCallInfo fcinfo)
{
	void *state = PG_GETARG_POINTER(ARG_STATE);

	gap_aggregate_context(fcinfo);
	if (likely(gap_is_sketch_value(state)))
		return state;
	return gap_copy_sketch(PG_GETARG_DATUM(ARG_STATE));
}

static inline Datum
add_value(FunctionCallInfo fcinfo, double value)
{
	GapSketchValue *state = writable_state(fcinfo);

	gs_sketch_add(&state->sketch, (GsUnit) PG_GETARG_INT64(ARG_UNIT), value);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(gap_sketch_transfn);
Datum
gap_sketch_transfn(PG_FUNCTION_ARGS)
{
	return add_value(fcinfo, PG_GETARG_FLOAT8(ARG_VALUE));
}

PG_FUNCTION_INFO_V1(gap_sketch_numeric_transfn);
Datum
gap_sketch_numeric_transfn(PG_FUNCTION_ARGS)
{
	return add_value(fcinfo, gap_numeric_value(PG_GETARG_DATUM(ARG_VALUE)));
}

PG_FUNCTION_INFO_V1(gap_sketch_combinefn);
Datum
gap_sketch_combinefn(PG_FUNCTION_ARGS)
{
	GapSketchValue *state = writable_state(fcinfo);

	gs_sketch_merge(&state->sketch,
					&gap_copy_sketch(PG_GETARG_DATUM(1))->sketch, 1);
	PG_RETURN_POINTER(state);
}
