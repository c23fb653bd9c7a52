/*
 * random_order.c
 *		States the conditions of each form that sorts by random().
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "plan/match/chance.h"
#include "plan/match/driver.h"
#include "plan/match/random_order.h"
#include "plan/match/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

List *
gap_varying_order(PlannerInfo *root, List *order)
{
	List *varying = NIL;
	ListCell *cell;

	foreach(cell, order)
		if (make_pathkeys_for_sortclauses(root, list_make1(lfirst(cell)),
										  root->processed_tlist) != NIL)
			varying = lappend(varying, lfirst(cell));
	return varying;
}

/* The key is the first volatile column of the order. */
static GapReason
find_key(PlannerInfo *root, GapRequest *request)
{
	ListCell *cell;

	request->key.kind = GAP_KEY_NONE;
	foreach(cell, request->order)
	{
		int column = gap_column_of(request->target, lfirst(cell));

		if (column == GAP_NO_COLUMN)
			return GAP_REASON_SHAPE;
		if (request->key.kind != GAP_KEY_NONE ||
			!gap_is_volatile(root, list_nth(request->target->exprs, column)))
			continue;
		if (!gap_match_key(lfirst(cell), root->processed_tlist, &request->key,
						   &request->operands))
			return GAP_REASON_SHAPE;
		request->key.column = column;
		request->group_columns = foreach_current_index(cell);
	}
	return request->key.kind != GAP_KEY_NONE ? GAP_OK : GAP_REASON_SHAPE;
}

/* Would any column notice if it were evaluated for fewer rows? */
static bool
has_volatile_column(PlannerInfo *root, const GapRequest *request)
{
	GapVariate variate;
	ListCell *cell;

	foreach(cell, request->target->exprs)
		if (foreach_current_index(cell) != request->key.column &&
			gap_is_volatile(root, lfirst(cell)) &&
			!gap_match_variate(lfirst(cell), &variate))
			return true;
	return false;
}

/* Only FROM may come before groups, and GROUP BY too before a shuffle. */
static bool
can_drive_input(PlannerInfo *root, const GapRequest *request)
{
	return !IS_UPPER_REL(request->input) ||
		   (request->group_columns == 0 && root->parse->groupClause != NIL &&
			root->parse->groupingSets == NIL &&
			request->input == fetch_upper_rel(root, UPPERREL_GROUP_AGG, NULL));
}

/* What the three forms have in common. */
static GapReason
match_sort(PlannerInfo *root, GapRequest *request, List *order)
{
	GapReason reason;

	request->target = request->input->cheapest_total_path->pathtarget;
	request->order = gap_varying_order(root, order);
	if (root->parse->hasTargetSRFs)
		return GAP_REASON_SHAPE;

	/* EXPLAIN cannot show a window function among a custom scan's columns. */
	if (contain_window_function((Node *) request->target->exprs) ||
		!gap_can_explain_columns(root))
		return GAP_REASON_SHAPE;
	if (!gap_is_fixed(root, request->count) ||
		!gap_is_fixed(root, request->offset))
		return GAP_REASON_VOLATILE;
	if ((reason = find_key(root, request)) != GAP_OK)
		return reason;
	if (has_volatile_column(root, request))
		return GAP_REASON_VOLATILE;

	if (can_drive_input(root, request))
		gap_find_driver(root, request);
	else
		request->no_table = GAP_REASON_SHAPE;
	return GAP_OK;
}

GapReason
gap_match_order(PlannerInfo *root, GapRequest *request)
{
	Query *query = root->parse;

	if (query->limitCount == NULL || gap_is_null_constant(query->limitCount))
		return GAP_REASON_NO_LIMIT;
	if (query->setOperations != NULL || query->distinctClause != NIL ||
		!gap_has_random_sort_key(root))
		return GAP_REASON_SHAPE;

	/* Locked rows can be skipped, and a later key decides only in a tie. */
	request->form = GAP_FORM_ORDER;
	request->with_ties = query->limitOption == LIMIT_OPTION_WITH_TIES;
	request->demand = query->rowMarks != NIL || request->with_ties
						  ? GAP_DEMAND_OPEN
						  : GAP_DEMAND_LIMIT;
	request->count = query->limitCount;
	request->offset = query->limitOffset;
	return match_sort(root, request, query->sortClause);
}

/* The greatest row number that the outer query lets through, or more. */
static Node *
row_number_bound(const WindowAggPath *window)
{
	OpExpr *test = linitial_node(OpExpr, gap_run_conditions(window));
	Node *bound = IsA(linitial(test->args), WindowFunc) ? lsecond(test->args)
														: linitial(test->args);

	if (exprType(bound) == INT8OID)
		return bound;
	if (exprType(bound) != INT4OID && exprType(bound) != INT2OID)
		return NULL;
	return eval_const_expressions(
		NULL, (Node *) makeFuncExpr(exprType(bound) == INT4OID ? F_INT8_INT4
															   : F_INT8_INT2,
									INT8OID, list_make1(bound), InvalidOid,
									InvalidOid, COERCE_IMPLICIT_CAST));
}

static bool
only_numbers_rows(PlannerInfo *root, const WindowClause *clause)
{
	WindowFuncLists *calls =
		find_window_functions((Node *) root->processed_tlist,
							  list_length(root->parse->windowClause));
	ListCell *cell;

	foreach(cell, calls->windowFuncs[clause->winref])
		if (lfirst_node(WindowFunc, cell)->winfnoid != F_ROW_NUMBER)
			return false;
	return list_length(calls->windowFuncs[clause->winref]) ==
		   calls->numWindowFuncs;
}

/* Is the key among the columns that say what a group is? */
static bool
groups_by_chance(PlannerInfo *root, List *clauses)
{
	return gap_is_volatile(root, (Node *) get_sortgrouplist_exprs(
									 clauses, root->processed_tlist));
}

GapReason
gap_match_window(PlannerInfo *root, GapRequest *request)
{
	WindowAggPath *window = linitial(request->output->pathlist);
	WindowClause *clause;

	if (!IsA(window, WindowAggPath))
		return GAP_REASON_SHAPE;
	clause = window->winclause;
	if (!only_numbers_rows(root, clause) ||
		groups_by_chance(root, clause->partitionClause))
		return GAP_REASON_SHAPE;
	if (gap_run_conditions(window) == NIL ||
		(request->count = row_number_bound(window)) == NULL)
		return GAP_REASON_NO_LIMIT;

	request->form = GAP_FORM_WINDOW;
	request->demand = GAP_DEMAND_AT_MOST;
	return match_sort(
		root, request,
		list_concat_copy(clause->partitionClause, clause->orderClause));
}

GapReason
gap_match_distinct(PlannerInfo *root, GapRequest *request)
{
	Query *query = root->parse;

	if (groups_by_chance(root, query->distinctClause))
		return GAP_REASON_SHAPE;

	request->form = GAP_FORM_DISTINCT;
	request->demand = GAP_DEMAND_AT_MOST;
	request->count = gap_bigint(1);
	return match_sort(root, request, query->sortClause);
}
