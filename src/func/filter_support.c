/*
 * filter_support.c
 *		Tells the planner how selective gap_filter is, and keeps the filter
 *		where the query put it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/supportnodes.h"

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

		if (ask->root != NULL && ask->root->parse != NULL)
			fence_subqueries(ask->root->parse,
							 list_length(ask->fcall->args) > 1);
	}
	PG_RETURN_POINTER(NULL);
}
