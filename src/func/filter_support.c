/*
 * filter_support.c
 *		Tells the planner how selective gap_filter is, and keeps the filter
 *		where the query put it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"

#include "arguments.h"
#include "func/filter_support.h"

/*
 * The planner pushes even a volatile condition down into a subquery's arms and
 * below its sort.  Under a UNION, a row in both arms would get two chances.
 * Under an ORDER BY, a seed would see the rows in the plan's order rather than
 * the user's.  OFFSET 0 stops that, and adds no node to the plan.
 */
static void
fence_subqueries(Query *query, bool seeded)
{
	ListCell *cell;

	foreach(cell, query->rtable)
	{
		RangeTblEntry *rte = lfirst_node(RangeTblEntry, cell);
		Query *subquery = rte->subquery;

		if (rte->rtekind == RTE_SUBQUERY && subquery != NULL && !rte->inh &&
			subquery->limitOffset == NULL &&
			(subquery->setOperations != NULL ||
			 (seeded && subquery->sortClause != NIL)))
			subquery->limitOffset =
				(Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
								   Int64GetDatum(0), false, FLOAT8PASSBYVAL);
	}
}

/*
 * From version 16 on, in a query with an outer join or an RTE_RESULT, the
 * planner lifts the WHERE of a flattened subquery into the join above it.  A
 * filter on the subquery's rows would become one on the joined rows.
 */
static bool
planner_lifts_conditions(Query *query)
{
	ListCell *cell;

	if (PG_VERSION_NUM < 160000)
		return false;
	foreach(cell, query->rtable)
	{
		RangeTblEntry *rte = lfirst_node(RangeTblEntry, cell);

		if (rte->rtekind == RTE_RESULT ||
			(rte->rtekind == RTE_JOIN && IS_OUTER_JOIN(rte->jointype)))
			return true;
	}
	return false;
}

/*
 * Nothing is lifted out of a semijoin, and the pass that does the lifting also
 * removes a semijoin to an RTE_RESULT.  So this leaves no trace in the plan.
 */
static Node *
wrap_in_semijoin(Query *query, Node *item)
{
	RangeTblEntry *result = makeNode(RangeTblEntry);
	RangeTblRef *reference = makeNode(RangeTblRef);
	JoinExpr *join = makeNode(JoinExpr);

	result->rtekind = RTE_RESULT;
	result->eref = makeAlias("*RESULT*", NIL);
	query->rtable = lappend(query->rtable, result);
	reference->rtindex = list_length(query->rtable);

	join->jointype = JOIN_SEMI;
	join->larg = item;
	join->rarg = (Node *) reference;
	return (Node *) join;
}

/* Returns what is to take the place of this item of the join tree. */
static Node *
pin_conditions(Query *query, Node *item, bool liftable)
{
	check_stack_depth();
	if (IsA(item, JoinExpr))
	{
		JoinExpr *join = (JoinExpr *) item;

		liftable = join->jointype != JOIN_SEMI;
		join->larg = pin_conditions(query, join->larg, liftable);
		join->rarg = pin_conditions(query, join->rarg, liftable);
	}
	else if (IsA(item, FromExpr))
	{
		FromExpr *from = (FromExpr *) item;
		ListCell *cell;

		foreach(cell, from->fromlist)
			lfirst(cell) = pin_conditions(query, lfirst(cell), true);
		if (liftable && contain_volatile_functions(from->quals))
			return wrap_in_semijoin(query, item);
	}
	return item;
}

/* We are asked again while paths are costed, when it is too late for this. */
static void
keep_filter_in_place(PlannerInfo *root, bool seeded)
{
	if (root == NULL || root->parse == NULL || root->simple_rel_array != NULL)
		return;
	fence_subqueries(root->parse, seeded);
	if (root->parse->jointree != NULL && planner_lifts_conditions(root->parse))
		pin_conditions(root->parse, (Node *) root->parse->jointree, false);
}

PG_FUNCTION_INFO_V1(gap_filter_support);
Datum
gap_filter_support(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);

	if (IsA(request, SupportRequestSelectivity))
	{
		SupportRequestSelectivity *ask = (SupportRequestSelectivity *) request;

		ask->selectivity = gap_estimate_fraction(ask->root, ask->args, 0);
		PG_RETURN_POINTER(ask);
	}
	if (IsA(request, SupportRequestSimplify))
	{
		SupportRequestSimplify *ask = (SupportRequestSimplify *) request;

		keep_filter_in_place(ask->root, list_length(ask->fcall->args) > 1);
	}
	PG_RETURN_POINTER(NULL);
}
