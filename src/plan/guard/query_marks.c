/*
 * query_marks.c
 *		Tells the planner what the catalog cannot.
 *
 * The planner copies a subquery to each place that uses its value, unless it
 * is volatile.  PostgreSQL records every aggregate as immutable, and looks at
 * no TABLESAMPLE method for this, so each copy would draw its own sample.  We
 * give such a subquery the condition "true OR <something volatile>".  It is
 * folded away after those decisions, and before postgres_fdw would refuse to
 * ship it.
 *
 * In the same way, the planner copies a subquery's aggregate into HAVING, to
 * test an outer query's condition there.  Equal aggregates are computed once,
 * but two copies of a sublink are no longer equal once they are planned.  So
 * an aggregate that has one gets the mark in its argument.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "rewrite/rewriteManip.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "plan/util/calls.h"
#include "plan/guard/query_marks.h"
#include "plan/util/levels.h"
#include "scan/method/method.h"

/* An argument that already has the domain's type gets no coercion to it. */
static void
coerce_argument(TableSampleClause *clause)
{
	Node *arg = linitial(clause->args);
	CoerceToDomain *coercion;

	if (IsA(arg, CoerceToDomain))
		return;
	coercion = makeNode(CoerceToDomain);
	coercion->arg = (Expr *) arg;
	coercion->resulttype = exprType(arg);
	coercion->resulttypmod = -1;
	coercion->coercionformat = COERCE_IMPLICIT_CAST;
	coercion->location = -1;
	linitial(clause->args) = coercion;
}

static bool
arguments_walker(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, TableSampleClause) &&
		gap_clause_method((TableSampleClause *) node) != NULL)
		coerce_argument((TableSampleClause *) node);
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, arguments_walker, context, 0);
	return expression_tree_walker(node, arguments_walker, context);
}

/* See gapsample_loaded(). */
void
gap_mark_arguments(Query *query)
{
	if (query->utilityStmt != NULL &&
		IsA(query->utilityStmt, CreateTableAsStmt))
		arguments_walker(
			(Node *) castNode(CreateTableAsStmt, query->utilityStmt)
				->into->viewQuery,
			NULL);
	else if (query->commandType == CMD_SELECT && gap_methods_in_use())
		arguments_walker((Node *) query, NULL);
}

/* Where the walk is, and which of the samples there must not be copied. */
typedef struct Place
{
	Query *statement;
	Query *level;
	bool in_condition; /* is it in the level's WHERE or ON? */
	bool mark_aggregates;
	bool mark_scans;
} Place;

static Expr *
volatile_true(void)
{
	NullTest *never = makeNode(NullTest);

	/* Unlike random(), this is parallel safe. */
	never->arg =
		(Expr *) makeFuncExpr(F_CLOCK_TIMESTAMP, TIMESTAMPTZOID, NIL,
							  InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
	never->nulltesttype = IS_NULL;
	never->location = -1;
	return make_orclause(list_make2(makeBoolConst(true, false), never));
}

void
gap_mark_volatile(Query *query)
{
	query->jointree->quals =
		make_and_qual(query->jointree->quals, (Node *) volatile_true());
}

/* Its first argument becomes CASE WHEN <the mark> THEN argument END. */
static void
mark_aggregate(Aggref *aggregate)
{
	TargetEntry *argument = linitial_node(TargetEntry, aggregate->args);
	CaseExpr *marked = makeNode(CaseExpr);
	CaseWhen *when = makeNode(CaseWhen);

	when->expr = volatile_true();
	when->result = argument->expr;
	marked->casetype = exprType((Node *) argument->expr);
	marked->casecollid = exprCollation((Node *) argument->expr);
	marked->args = list_make1(when);
	marked->defresult =
		(Expr *) makeNullConst(marked->casetype, -1, marked->casecollid);
	marked->location = when->location = -1;
	argument->expr = (Expr *) marked;
}

static bool
may_supply_sublink(const RangeTblEntry *rte)
{
	FuncExpr *call;

	/* In a table's entry, Citus keeps numbers of its own in values_lists. */
	if (rte->rtekind == RTE_VALUES)
		return checkExprHasSubLink((Node *) rte->values_lists);
	if (rte->rtekind != RTE_FUNCTION)
		return false;

	/* The planner may yet replace such a function with its body. */
	call =
		(FuncExpr *) linitial_node(RangeTblFunction, rte->functions)->funcexpr;
	return IsA(call, FuncExpr) && call->funcretset &&
		   call->funcid >= FirstNormalObjectId &&
		   func_volatile(call->funcid) != PROVOLATILE_VOLATILE;
}

/*
 * Does any level but the top one have a sublink among its columns?  The
 * planner may merge that into an aggregate's argument, from a subquery, a CTE
 * or a LATERAL reference.
 */
static bool
selects_sublink(Node *node, void *top)
{
	if (node == NULL)
		return false;
	if (IsA(node, RangeTblEntry))
		return may_supply_sublink((RangeTblEntry *) node);
	if (!IsA(node, Query))
		return expression_tree_walker(node, selects_sublink, top);
	return (node != top &&
			checkExprHasSubLink((Node *) castNode(Query, node)->targetList)) ||
		   query_tree_walker((Query *) node, selects_sublink, top,
							 QTW_EXAMINE_RTES_BEFORE);
}

static bool
reads_cte(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, RangeTblEntry))
		return castNode(RangeTblEntry, node)->rtekind == RTE_CTE;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, reads_cte, context,
								 QTW_EXAMINE_RTES_BEFORE);
	return expression_tree_walker(node, reads_cte, context);
}

/* A marked aggregate is computed even if it is unused, so mark few. */
static bool
may_get_sublink(const Place *place)
{
	Node *scope = (Node *) place->level;

	if (gap_is_correlated(scope) || reads_cte(scope, NULL))
		scope = (Node *) place->statement;
	return selects_sublink(scope, scope);
}

static bool
is_unseeded_clause(Node *node)
{
	return IsA(node, TableSampleClause) &&
		   castNode(TableSampleClause, node)->repeatable == NULL &&
		   gap_clause_method((TableSampleClause *) node) != NULL;
}

/*
 * The mark also keeps a CTE from being inlined, and an EXISTS from becoming a
 * join.  So it goes only where a copy could be made.
 */
static bool
levels_walker(Node *node, void *context)
{
	Place place = *(Place *) context;

	if (node == NULL)
		return false;
	if (IsA(node, Query))
	{
		place.level = (Query *) node;
		place.in_condition = false;
		return query_tree_walker(place.level, levels_walker, &place,
								 QTW_IGNORE_JOINALIASES);
	}

	if (IsA(node, FromExpr))
		place.in_condition = true;
	else if (IsA(node, SubLink) && !place.in_condition)
		place.mark_aggregates = place.mark_scans = true;
	else if (IsA(node, CommonTableExpr))
	{
		place.mark_aggregates = true;
		place.mark_scans |= castNode(CommonTableExpr, node)->cterefcount > 1;
	}
	else if ((place.mark_aggregates && !IsA(node, FuncExpr) &&
			  gap_call_draws(node)) ||
			 (place.mark_scans && is_unseeded_clause(node)))
		gap_mark_volatile(place.level);

	if (place.level != place.statement && IsA(node, Aggref) &&
		gap_call_draws(node) &&
		(checkExprHasSubLink(node) || may_get_sublink(&place)))
		mark_aggregate((Aggref *) node);
	return expression_tree_walker(node, levels_walker, &place);
}

void
gap_mark_volatile_levels(Query *query)
{
	Place top = {.statement = query};

	if (gap_has_subqueries(query))
		levels_walker((Node *) query, &top);
}
