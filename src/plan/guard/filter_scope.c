/*
 * filter_scope.c
 *		gap_filter's planner support: its selectivity, and where it applies.
 *
 * A filter decides once for each row of the query level that it is written
 * in.  After subqueries are flattened, that level is a node of the join tree.
 * The planner would move the filter from there in two ways: down to the tables
 * that it mentions, and into the arms of a UNION, where a row in both would
 * get two chances.  It does neither with a condition that has a placeholder
 * for the whole node, so we add one, and other conditions stay free to move.
 * join_order.c keeps further tables from being joined in below the filter.
 *
 * All this is done from the support function, as that is called in a
 * connection's first query too.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "optimizer/placeholder.h"

#include "common/arguments.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

/* The subqueries that the planner might push a condition on these into. */
static List *
subqueries_under(PlannerInfo *root, Relids relids)
{
	List *subqueries = NIL;
	int rti = -1;
	ListCell *cell;

	relids = bms_copy(relids);
	foreach(cell, root->append_rel_list)
	{
		AppendRelInfo *arm = lfirst_node(AppendRelInfo, cell);

		if (bms_is_member((int) arm->parent_relid, relids))
			relids = bms_add_member(relids, (int) arm->child_relid);
	}
	while ((rti = bms_next_member(relids, rti)) >= 0)
	{
		RangeTblEntry *rte = list_nth(root->parse->rtable, rti - 1);

		if (rte->rtekind == RTE_SUBQUERY && rte->subquery != NULL && !rte->inh)
			subqueries = lappend(subqueries, rte->subquery);
	}
	return subqueries;
}

/*
 * A seeded filter counts the rows that reach it.  To give the rows that it
 * always has, it must see all of a sorted subquery or a UNION, in that order.
 * OFFSET 0 keeps every condition out, and adds no node to the plan.
 */
static void
fence_subqueries(List *subqueries)
{
	ListCell *cell;

	foreach(cell, subqueries)
	{
		Query *subquery = lfirst(cell);

		if (subquery->limitOffset == NULL &&
			(subquery->setOperations != NULL || subquery->sortClause != NIL))
			subquery->limitOffset =
				(Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
								   Int64GetDatum(0), false, FLOAT8PASSBYVAL);
	}
}

static bool
any_set_operation(List *subqueries)
{
	ListCell *cell;

	foreach(cell, subqueries)
		if (lfirst_node(Query, cell)->setOperations != NULL)
			return true;
	return false;
}

/* The fraction becomes COALESCE(<a NULL computed at the scope>, fraction). */
static void
pin_filter(PlannerInfo *root, FuncExpr *filter, Relids scope)
{
	CoalesceExpr *fraction = makeNode(CoalesceExpr);
	Const *nothing = makeNullConst(FLOAT8OID, -1, InvalidOid);

	fraction->coalescetype = FLOAT8OID;
	fraction->args = list_make2(
		make_placeholder_expr(root, (Expr *) nothing, bms_copy(scope)),
		linitial(filter->args));
	fraction->location = -1;
	linitial(filter->args) = fraction;
}

static void
pin_conditions(PlannerInfo *root, Node *item, List *conditions, Relids scope)
{
	/* A flattened LATERAL subquery has a set of rows for each outer row. */
	Relids reach = bms_union(scope, pull_varnos(root, (Node *) conditions));
	bool joined = bms_membership(reach) == BMS_MULTIPLE;
	ListCell *cell;
	bool liftable =
		GAP_LIFTS_CONDITIONS && item != (Node *) root->parse->jointree;
	bool mergeable = GAP_MERGES_SELF_JOINS && joined &&
					 list_length(gap_find_filters((Node *) conditions)) > 1;

	foreach(cell, conditions)
	{
		Node *condition = lfirst(cell);
		List *filters = gap_find_filters(condition);
		bool movable;
		ListCell *found;

		if (filters == NIL)
			continue;
		movable = liftable || mergeable || !bms_equal(reach, scope) ||
				  (joined && contain_var_clause(condition));

		foreach(found, filters)
		{
			FuncExpr *filter = lfirst(found);
			List *subqueries = joined ? NIL : subqueries_under(root, scope);
			bool seeded = list_length(filter->args) > 1;

			if (seeded)
				fence_subqueries(subqueries);
			if (movable || (!seeded && any_set_operation(subqueries)))
				pin_filter(root, filter, reach);
		}
	}
}

/* Lists the nodes of a join tree that have conditions. */
static List *
items_with_conditions(Node *item, List *items)
{
	check_stack_depth();
	if (IsA(item, JoinExpr))
	{
		JoinExpr *join = (JoinExpr *) item;

		items = items_with_conditions(join->larg, items);
		items = items_with_conditions(join->rarg, items);
		return join->quals != NULL ? lappend(items, item) : items;
	}
	if (IsA(item, FromExpr))
	{
		FromExpr *from = (FromExpr *) item;
		ListCell *cell;

		foreach(cell, from->fromlist)
			items = items_with_conditions(lfirst(cell), items);
		return from->quals != NULL ? lappend(items, item) : items;
	}
	return items;
}

static Node *
conditions_of(Node *item)
{
	return IsA(item, JoinExpr) ? ((JoinExpr *) item)->quals
							   : ((FromExpr *) item)->quals;
}

/* An ON clause applies to the pairs of rows, before any is extended. */
static Relids
scope_of(Node *item)
{
	if (IsA(item, JoinExpr))
		return bms_union(gap_jointree_relids(((JoinExpr *) item)->larg),
						 gap_jointree_relids(((JoinExpr *) item)->rarg));
	return gap_jointree_relids(item);
}

static Node *
call_with_nulls(FuncExpr *call)
{
	FuncExpr *copy = copyObject(call);
	ListCell *cell;

	foreach(cell, copy->args)
		lfirst(cell) = makeNullConst(exprType(lfirst(cell)), -1, InvalidOid);
	return (Node *) copy;
}

/*
 * We are called in the middle of simplifying some condition, and cannot tell
 * which.  The planner simplifies window clauses next after the conditions, so
 * we leave a call of the filter in one that no query could have.  When that
 * brings us back, we remove it and see to all the level's filters.
 */
static void
keep_filters_in_place(PlannerInfo *root, FuncExpr *call)
{
	Query *query = root->parse;
	List *items = items_with_conditions((Node *) query->jointree, NIL);
	WindowClause *reminder =
		query->windowClause != NIL ? llast(query->windowClause) : NULL;
	bool reminded = reminder != NULL && reminder->winref == 0;
	bool simplified = true;
	ListCell *cell;

	/* Simplifying turns a condition into a list. */
	foreach(cell, items)
		simplified &= IsA(conditions_of(lfirst(cell)), List);

	if (!simplified && !reminded)
	{
		reminder = makeNode(WindowClause);
		reminder->startOffset = call_with_nulls(call);
		query->windowClause = lappend(query->windowClause, reminder);
	}
	else if (simplified && reminded)
	{
		/* The planner is looping over the list, so it must not be freed. */
		query->windowClause = list_truncate(
			query->windowClause, list_length(query->windowClause) - 1);
		foreach(cell, items)
			pin_conditions(root, lfirst(cell),
						   (List *) conditions_of(lfirst(cell)),
						   scope_of(lfirst(cell)));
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
		PlannerInfo *root = ask->root;

		/* We are asked again while paths are costed, which is too late. */
		if (root != NULL && root->parse != NULL &&
			root->parse->jointree != NULL && root->simple_rel_array == NULL)
			keep_filters_in_place(root, ask->fcall);
	}
	PG_RETURN_POINTER(NULL);
}
