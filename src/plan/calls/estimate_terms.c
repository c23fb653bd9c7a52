/*
 * estimate_terms.c
 *		The list of what can be estimated.  All else is refused.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "rewrite/rewriteManip.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "plan/calls/estimate_terms.h"
#include "plan/util/calls.h"

static void
refuse(const char *what)
{
	ereport(
		ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		errmsg("cannot estimate %s", what),
		errhint("The argument may have count, sum and avg of numbers, "
				"+ - * /, casts between number types, NULLIF and COALESCE. "
				"Apply anything else to the estimate."));
}

static bool
is_number(const Expr *expression)
{
	Oid type = getBaseType(exprType((const Node *) expression));

	return type == INT2OID || type == INT4OID || type == INT8OID ||
		   type == FLOAT4OID || type == FLOAT8OID || type == NUMERICOID;
}

/* Unlike contain_aggs_of_level(), this takes GROUPING() for a fixed value. */
static bool
has_aggregate(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Aggref))
		return castNode(Aggref, node)->agglevelsup == 0;
	if (IsA(node, SubLink))
		return contain_aggs_of_level(node, 0);
	return expression_tree_walker(node, has_aggregate, context);
}

/* The context is the number of subqueries that the walk is inside. */
static bool
has_outer_aggregate(Node *node, void *context)
{
	Index depth = *(Index *) context;

	if (node == NULL)
		return false;
	if (IsA(node, Aggref) && castNode(Aggref, node)->agglevelsup > depth)
		return true;
	if (IsA(node, Query))
	{
		depth++;
		return query_tree_walker((Query *) node, has_outer_aggregate, &depth,
								 0);
	}
	return expression_tree_walker(node, has_outer_aggregate, context);
}

void
gap_check_estimated(Expr *argument)
{
	Index depth = 0;

	/* The planner turns these into parameters only after it has called us. */
	if (has_outer_aggregate((Node *) argument, &depth))
		refuse("an aggregate of an outer query");
	if (contain_windowfuncs((Node *) argument))
		refuse("a window function");

	/* The planner has reduced sum(x) * $1 to NULL, if the parameter is. */
	if (!has_aggregate((Node *) argument, NULL) &&
		!gap_is_null_constant((Node *) argument))
		refuse("an expression without an aggregate");

	/* The estimate and its sketch each evaluate it. */
	if (contain_volatile_functions((Node *) argument) ||
		expression_returns_set((Node *) argument))
		refuse("a volatile or set-returning function");
}

static GapTermKind
aggregate_kind(const Aggref *aggregate)
{
	if (aggregate->aggdistinct != NIL)
		refuse("an aggregate with DISTINCT");
	switch (aggregate->aggfnoid)
	{
		case F_COUNT_:
		case F_COUNT_ANY:
			return GAP_TERM_COUNT;
		case F_SUM_INT2:
		case F_SUM_INT4:
		case F_SUM_INT8:
		case F_SUM_FLOAT4:
		case F_SUM_FLOAT8:
		case F_SUM_NUMERIC:
			return GAP_TERM_SUM;
		case F_AVG_INT2:
		case F_AVG_INT4:
		case F_AVG_INT8:
		case F_AVG_FLOAT4:
		case F_AVG_FLOAT8:
		case F_AVG_NUMERIC:
			return GAP_TERM_AVG;
		default:
			refuse(psprintf("aggregate \"%s\"",
							get_func_name(aggregate->aggfnoid)));
			pg_unreachable();
	}
}

static GapTerm
read_operator(const OpExpr *op)
{
	const char *name = get_opname(op->opno);

	if (op->opno >= FirstGenbkiObjectId || strlen(name) != 1 ||
		strchr("+-*/", name[0]) == NULL)
		refuse(psprintf("operator %s", name));
	if (list_length(op->args) == 2)
		return (GapTerm){GAP_TERM_ARITHMETIC, name[0], op->args};
	return (GapTerm){name[0] == '-' ? GAP_TERM_NEGATION : GAP_TERM_CAST, 0,
					 op->args};
}

static GapTerm
read_function(const FuncExpr *call)
{
	Oid cast = InvalidOid;

	if (list_length(call->args) == 1)
		find_coercion_pathway(call->funcresulttype,
							  exprType(linitial(call->args)),
							  COERCION_EXPLICIT, &cast);
	if (call->funcid != F_NUMERIC_NUMERIC_INT4 &&
		(call->funcid != cast || cast >= FirstGenbkiObjectId))
		refuse(psprintf("function \"%s\"", get_func_name(call->funcid)));
	return (GapTerm){GAP_TERM_CAST, 0, list_make1(linitial(call->args))};
}

GapTerm
gap_read_term(Expr *expression)
{
	if (!is_number(expression))
		refuse(psprintf("a value of type %s",
						format_type_be(exprType((Node *) expression))));
	if (!has_aggregate((Node *) expression, NULL))
		return (GapTerm){GAP_TERM_FIXED, 0, NIL};

	switch (nodeTag(expression))
	{
		case T_Aggref:
			return (GapTerm){aggregate_kind((Aggref *) expression), 0, NIL};
		case T_OpExpr:
			return read_operator((OpExpr *) expression);
		case T_FuncExpr:
			return read_function((FuncExpr *) expression);
		case T_RelabelType:
			return (GapTerm){GAP_TERM_CAST, 0,
							 list_make1(((RelabelType *) expression)->arg)};
		case T_NullIfExpr:
			return (GapTerm){GAP_TERM_NULLIF, 0,
							 ((NullIfExpr *) expression)->args};
		case T_CoalesceExpr:
			return (GapTerm){GAP_TERM_COALESCE, 0,
							 ((CoalesceExpr *) expression)->args};
		default:
			refuse("this kind of expression");
			pg_unreachable();
	}
}
