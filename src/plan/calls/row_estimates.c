/*
 * row_estimates.c
 *		Planner support: how many rows the set-returning functions return.
 *
 * None of these may fail on a bad argument.  That is for the call to report.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "common/arguments.h"
#include "common/relation.h"

typedef double (*RowEstimator)(PlannerInfo *root, List *args);

static Datum
answer_request(FunctionCallInfo fcinfo, RowEstimator estimator)
{
	SupportRequestRows *request = (SupportRequestRows *) PG_GETARG_POINTER(0);

	if (!IsA(request, SupportRequestRows) || !is_funcclause(request->node))
		PG_RETURN_POINTER(NULL);
	request->rows = clamp_row_est(
		estimator(request->root, castNode(FuncExpr, request->node)->args));
	PG_RETURN_POINTER(request);
}

static double
gap_series_rows(PlannerInfo *root, List *args)
{
	return gap_estimate_count(root, args, 0) *
		   gap_estimate_fraction(root, args, 1);
}

static double
poisson_series_rows(PlannerInfo *root, List *args)
{
	return gap_estimate_count(root, args, 0) *
		   gap_estimate_rate(root, args, 1);
}

static double
k_rows(PlannerInfo *root, List *args)
{
	return gap_estimate_count(root, args, 1);
}

static double
sample_series_rows(PlannerInfo *root, List *args)
{
	double rows = k_rows(root, args);
	Datum population;

	if (gap_estimate_argument(root, args, 0, &population))
		rows = Min(rows, (double) DatumGetInt64(population));
	return rows;
}

static double
bucket_rows(PlannerInfo *root, List *args)
{
	double rows = k_rows(root, args);
	double total = 0;
	ArrayIterator sizes;
	Datum value;
	bool isnull;

	if (!gap_estimate_argument(root, args, 0, &value))
		return rows;
	sizes = array_create_iterator(DatumGetArrayTypeP(value), 0, NULL);
	while (total < rows && array_iterate(sizes, &value, &isnull))
	{
		CHECK_FOR_INTERRUPTS();
		total += isnull ? 0 : (double) DatumGetInt64(value);
	}
	return Min(rows, total);
}

static double
poisson_sample_rows(PlannerInfo *root, List *args)
{
	Oid relid = get_typ_typrelid(exprType(linitial(args)));

	if (!gap_is_table(relid))
		return 1;
	return gap_estimate_rows(gap_tree_members(relid)) *
		   gap_estimate_rate(root, args, 1);
}

PG_FUNCTION_INFO_V1(gap_series_support);
Datum
gap_series_support(PG_FUNCTION_ARGS)
{
	return answer_request(fcinfo, gap_series_rows);
}

PG_FUNCTION_INFO_V1(poisson_series_support);
Datum
poisson_series_support(PG_FUNCTION_ARGS)
{
	return answer_request(fcinfo, poisson_series_rows);
}

PG_FUNCTION_INFO_V1(sample_series_support);
Datum
sample_series_support(PG_FUNCTION_ARGS)
{
	return answer_request(fcinfo, sample_series_rows);
}

PG_FUNCTION_INFO_V1(bucket_support);
Datum
bucket_support(PG_FUNCTION_ARGS)
{
	return answer_request(fcinfo, bucket_rows);
}

PG_FUNCTION_INFO_V1(weighted_choice_support);
Datum
weighted_choice_support(PG_FUNCTION_ARGS)
{
	return answer_request(fcinfo, k_rows);
}

PG_FUNCTION_INFO_V1(poisson_sample_support);
Datum
poisson_sample_support(PG_FUNCTION_ARGS)
{
	return answer_request(fcinfo, poisson_sample_rows);
}
