/*
 * spellings.c
 *		Reduces keys and conditions to one uniform variate.
 *
 * Whether the operands keep it uniform is decided as the query runs, since a
 * parameter may be zero, NULL or infinite; see core/scale.h.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "common/arguments.h"
#include "plan/match/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

static bool
is_call_of(Node *node, Oid function)
{
	return is_funcclause(node) && castNode(FuncExpr, node)->funcid == function;
}

bool
gap_is_random(Node *node)
{
	return is_call_of(node, F_RANDOM);
}

static Node *
as_float8(Node *value)
{
	if (exprType(value) != FLOAT4OID)
		return value;
	return eval_const_expressions(
		NULL,
		(Node *) makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(value),
							  InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST));
}

/* Evaluating one of these early can raise no error and run no subquery. */
static bool
is_operand(Node *node)
{
	node = gap_strip_number_casts(node);
	return IsA(node, Const) ||
		   (IsA(node, Param) &&
			castNode(Param, node)->paramkind == PARAM_EXTERN);
}

static bool
match_step(OpExpr *operation, bool variate_first, GsScaleStep *step)
{
	set_opfuncid(operation);
	switch (operation->opfuncid)
	{
		case F_FLOAT8PL:
		case F_FLOAT84PL:
		case F_FLOAT48PL:
			*step = GS_ADD;
			return true;
		case F_FLOAT8MI:
		case F_FLOAT84MI:
		case F_FLOAT48MI:
			*step = variate_first ? GS_SUBTRACT : GS_SUBTRACT_FROM;
			return true;
		case F_FLOAT8MUL:
		case F_FLOAT84MUL:
		case F_FLOAT48MUL:
			*step = GS_MULTIPLY;
			return true;
		case F_FLOAT8DIV:
		case F_FLOAT84DIV:
			*step = GS_DIVIDE;
			return variate_first;
		default:
			return false;
	}
}

bool
gap_match_variate(Node *node, GapVariate *variate)
{
	GapScaleSteps *steps = &variate->steps;

	memset(variate, 0, sizeof(GapVariate));
	while (!gap_is_random(node))
	{
		OpExpr *operation = (OpExpr *) node;
		bool variate_first;
		GsScaleStep step;
		Node *operand;

		if (!is_opclause(node) || list_length(operation->args) != 2 ||
			steps->count == GAP_MAX_SCALE_STEPS)
			return false;
		variate_first = is_operand(lsecond(operation->args));
		operand = list_nth(operation->args, variate_first ? 1 : 0);
		if (!is_operand(operand) ||
			!match_step(operation, variate_first, &step))
			return false;

		/* The outermost step is the last. */
		memmove(&steps->steps[1], &steps->steps[0],
				steps->count++ * sizeof(GsScaleStep));
		steps->steps[0] = step;
		variate->operands = lcons(as_float8(operand), variate->operands);
		node = list_nth(operation->args, variate_first ? 0 : 1);
	}
	return true;
}

GsScale
gap_constant_scale(const GapVariate *variate)
{
	GsScale scale = GS_IDENTITY;

	for (int i = 0; i < variate->steps.count; i++)
	{
		Const *operand = list_nth(variate->operands, i);

		if (!IsA(operand, Const) || operand->constisnull)
			return GS_NO_SCALE;
		scale = gs_scale_further(scale, variate->steps.steps[i],
								 DatumGetFloat8(operand->constvalue));
	}
	return scale;
}

bool
gap_match_key(SortGroupClause *order, List *tlist, GapKeySpec *key,
			  List **operands)
{
	TargetEntry *column = get_sortgroupclause_tle(order, tlist);
	Node *value = (Node *) column->expr;
	GapVariate variate = {0};
	TypeCacheEntry *type;

	memset(key, 0, sizeof(GapKeySpec));
	if (gap_match_variate(value, &variate))
		key->kind = GAP_KEY_RANDOM;
	else if (column->resjunk && is_call_of(value, F_GEN_RANDOM_UUID))
		key->kind = GAP_KEY_UUID;
	else
		return false;

	type = lookup_type_cache(exprType(value),
							 TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
	key->descending = order->sortop == type->gt_opr;
	key->scale = variate.steps;
	*operands = variate.operands;
	return key->descending || order->sortop == type->lt_opr;
}

/*
 * Whether the ends are included makes no difference to a continuous variate.
 */
bool
gap_match_comparison(Node *test, GapCondition *condition)
{
	OpExpr *comparison = (OpExpr *) test;
	bool random_first;
	bool less;

	if (!is_opclause(test))
		return false;
	set_opfuncid(comparison);
	switch (comparison->opfuncid)
	{
		case F_FLOAT8LT:
		case F_FLOAT8LE:
		case F_FLOAT84LT:
		case F_FLOAT84LE:
		case F_FLOAT48LT:
		case F_FLOAT48LE:
			less = true;
			break;
		case F_FLOAT8GT:
		case F_FLOAT8GE:
		case F_FLOAT84GT:
		case F_FLOAT84GE:
		case F_FLOAT48GT:
		case F_FLOAT48GE:
			less = false;
			break;
		default:
			return false;
	}

	random_first =
		gap_match_variate(linitial(comparison->args), &condition->variate);
	if (!random_first &&
		!gap_match_variate(lsecond(comparison->args), &condition->variate))
		return false;
	condition->kind =
		less == random_first ? GAP_CONDITION_BELOW : GAP_CONDITION_ABOVE;
	condition->argument =
		as_float8(list_nth(comparison->args, random_first ? 1 : 0));
	return true;
}

bool
gap_match_filter(Node *test, GapCondition *condition)
{
	FuncExpr *filter = (FuncExpr *) test;
	Node *fraction;

	if (!gap_is_filter(test))
		return false;
	fraction = linitial(filter->args);

	/* See pin_filter(). */
	while (IsA(fraction, CoalesceExpr) &&
		   IsA(linitial(((CoalesceExpr *) fraction)->args), PlaceHolderVar) &&
		   list_length(((CoalesceExpr *) fraction)->args) == 2 &&
		   gap_is_null_constant(
			   (Node *) linitial_node(PlaceHolderVar,
									  ((CoalesceExpr *) fraction)->args)
				   ->phexpr))
		fraction = lsecond(((CoalesceExpr *) fraction)->args);

	*condition =
		(GapCondition){.kind = GAP_CONDITION_FILTER, .argument = fraction};
	return true;
}

bool
gap_match_bernoulli(TableSampleClause *clause, GapCondition *condition)
{
	if (clause->tsmhandler != F_BERNOULLI)
		return false;
	*condition = (GapCondition){.kind = GAP_CONDITION_BERNOULLI,
								.argument = as_float8(linitial(clause->args))};
	return true;
}
