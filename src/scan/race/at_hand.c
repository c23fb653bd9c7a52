/*
 * at_hand.c
 *		Allows constants, parameters that have their values, and safe casts.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "common/arguments.h"
#include "scan/race/at_hand.h"

/* A numeric can be too large for a float8, or too close to 0. */
static bool
fits_float8(PlanState *node, Param *param)
{
	ExprContext *context = node->ps_ExprContext;
	MemoryContext caller =
		MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	bool isnull;
	Datum value =
		ExecEvalExpr(ExecInitExprWithParams((Expr *) param,
											node->state->es_param_list_info),
					 context, &isnull);
	double size = isnull ? 1
						 : fabs(DatumGetFloat8(DirectFunctionCall1(
							   numeric_float8_no_overflow, value)));

	MemoryContextSwitchTo(caller);
	ResetExprContext(context);
	return size > 1e-300 && size < 1e300;
}

bool
gap_is_at_hand(PlanState *node, const ExprState *expression)
{
	Param *param = (Param *) gap_strip_number_casts((Node *) expression->expr);

	if (!IsA(param, Param))
		return IsA(param, Const);
	if (param->paramkind != PARAM_EXTERN &&
		node->state->es_param_exec_vals[param->paramid].execPlan != NULL)
		return false;
	return param->paramtype != NUMERICOID || fits_float8(node, param);
}
