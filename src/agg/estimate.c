/*
 * estimate.c
 *		The functions that turn a group's aggregates into an estimate and its
 *		margin.  plan/calls/estimate.c writes the calls.
 */
#include "postgres.h"

#include <math.h>

#include "fmgr.h"
#include "utils/float.h"
#include "utils/fmgrprotos.h"

#include "agg/sketch_value.h"
#include "common/arguments.h"

/* gap_estimate and gap_margin, if the planner has not replaced them. */
PG_FUNCTION_INFO_V1(gap_unplanned_estimate);
Datum
gap_unplanned_estimate(PG_FUNCTION_ARGS)
{
	(void) fcinfo;
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot estimate outside a query"),
			errhint("Call gap_estimate() or gap_margin() in a SELECT that "
					"has a TABLESAMPLE clause."));
}

/* The scan checks it too, but may have been pruned. */
static double
read_fraction(FunctionCallInfo fcinfo, int position)
{
	return gap_check_fraction(PG_GETARG_FLOAT8(position),
							  ERRCODE_INVALID_TABLESAMPLE_ARGUMENT);
}

/*
 * gap_scale_up(total, fraction), for three types.  A fraction of 0 says
 * nothing about the table, and gives NULL.
 */
PG_FUNCTION_INFO_V1(gap_scale_up_float);
Datum
gap_scale_up_float(PG_FUNCTION_ARGS)
{
	double fraction = read_fraction(fcinfo, 1);

	if (fraction == 0)
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(float8_div(PG_GETARG_FLOAT8(0), fraction));
}

PG_FUNCTION_INFO_V1(gap_scale_up_numeric);
Datum
gap_scale_up_numeric(PG_FUNCTION_ARGS)
{
	if (read_fraction(fcinfo, 1) == 0)
		PG_RETURN_NULL();
	return DirectFunctionCall2(
		numeric_div, PG_GETARG_DATUM(0),
		DirectFunctionCall1(float8_numeric, PG_GETARG_DATUM(1)));
}

PG_FUNCTION_INFO_V1(gap_scale_up_sketch);
Datum
gap_scale_up_sketch(PG_FUNCTION_ARGS)
{
	double fraction = read_fraction(fcinfo, 1);
	GapSketchValue *result = gap_empty_sketch();

	if (fraction == 0)
		PG_RETURN_NULL();
	gs_sketch_merge(&result->sketch,
					&gap_copy_sketch(PG_GETARG_DATUM(0))->sketch,
					1 / fraction);
	PG_RETURN_POINTER(result);
}

/* A value, and then its sketch, which is NULL for a value without error. */
static GsOperand
read_operand(FunctionCallInfo fcinfo, int position)
{
	GsOperand operand = {0, NULL};

	if (!PG_ARGISNULL(position))
		operand.value = PG_GETARG_FLOAT8(position);
	if (!PG_ARGISNULL(position + 1))
		operand.sketch =
			&gap_copy_sketch(PG_GETARG_DATUM(position + 1))->sketch;
	return operand;
}

/* gap_sketch_apply(operation, left, left_sketch, right, right_sketch) */
PG_FUNCTION_INFO_V1(gap_sketch_apply);
Datum
gap_sketch_apply(PG_FUNCTION_ARGS)
{
	GapSketchValue *result = gap_empty_sketch();

	if (PG_ARGISNULL(0) || PG_GETARG_CHAR(0) == '\0' ||
		strchr("+-*/", PG_GETARG_CHAR(0)) == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("operation must be one of + - * /"));
	if (PG_ARGISNULL(2) && PG_ARGISNULL(4))
		PG_RETURN_NULL();
	gs_sketch_apply(&result->sketch, PG_GETARG_CHAR(0),
					read_operand(fcinfo, 1), read_operand(fcinfo, 3));
	PG_RETURN_POINTER(result);
}

/* gap_sketch_mean(sum_sketch, count_sketch) */
PG_FUNCTION_INFO_V1(gap_sketch_mean);
Datum
gap_sketch_mean(PG_FUNCTION_ARGS)
{
	const GsSketch *sum = &gap_copy_sketch(PG_GETARG_DATUM(0))->sketch;
	const GsSketch *count = &gap_copy_sketch(PG_GETARG_DATUM(1))->sketch;
	GapSketchValue *result = gap_empty_sketch();

	gs_sketch_apply(&result->sketch, '/', (GsOperand){sum->total, sum},
					(GsOperand){count->total, count});
	PG_RETURN_POINTER(result);
}

/* They take far longer to find than all else that a group costs. */
static GsQuantiles *
known_quantiles(FmgrInfo *function, double confidence)
{
	GsQuantiles *quantiles = function->fn_extra;

	if (quantiles == NULL)
		function->fn_extra = quantiles =
			MemoryContextAllocZero(function->fn_mcxt, sizeof(GsQuantiles));
	if (quantiles->confidence != confidence)
		*quantiles = (GsQuantiles){.confidence = confidence};
	return quantiles;
}

/* gap_sketch_margin(estimate, sketch, fraction, confidence) */
PG_FUNCTION_INFO_V1(gap_sketch_margin);
Datum
gap_sketch_margin(PG_FUNCTION_ARGS)
{
	GsOperand estimate = read_operand(fcinfo, 0);
	double confidence;
	double fraction;
	double margin;

	if (PG_ARGISNULL(3))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("confidence must not be null"));
	confidence = gap_check_confidence(PG_GETARG_FLOAT8(3));
	if (PG_ARGISNULL(0) || PG_ARGISNULL(2))
		PG_RETURN_NULL();

	fraction = read_fraction(fcinfo, 2);
	if (fraction == 1)
		PG_RETURN_FLOAT8(0);
	if (!isfinite(estimate.value))
		PG_RETURN_FLOAT8(get_float8_nan());
	if (estimate.sketch == NULL)
		PG_RETURN_NULL();

	margin = gs_sketch_margin(estimate.sketch, fraction,
							  known_quantiles(fcinfo->flinfo, confidence));
	if (margin == 0)
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(margin);
}
