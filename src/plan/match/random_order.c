/*
 * random_order.c
 *		Replaces a sort by random() of which only the first rows are wanted.
 *
 * Each function states its conditions, and edits the path that PostgreSQL
 * would have chosen.  That path is a part of ours, so there is nothing left
 * for cost to decide.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "plan/path/group_paths.h"
#include "plan/match/random_order.h"
#include "plan/path/shuffle_path.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

/* Past this many rows a page, the rungs would read the whole table anyway. */
#define MOST_ROWS_PER_PAGE 16

/* The path to take the place of request->replaced, or NULL. */
static Path *
replace_sort(PlannerInfo *root, RelOptInfo *input, GapRequest *request)
{
	Path *sort = request->replaced;
	Path *path;

	request->from_scan = !IS_UPPER_REL(input);
	request->input = gap_is_sort(sort) ? ((SortPath *) sort)->subpath
									   : input->cheapest_total_path;
	request->target = request->input->pathtarget;
	if (IS_DUMMY_REL(input) || root->parse->hasTargetSRFs ||
		!gap_is_fixed(root, request->count) ||
		!gap_is_fixed(root, request->offset) || !gap_find_key(root, request))
		return NULL;
	if (request->group_columns > 0)
		return gap_is_sort(sort) ? gap_groups_path(root, request) : NULL;

	/* Only FROM and GROUP BY may come before a shuffle. */
	if (!request->from_scan &&
		(input != fetch_upper_rel(root, UPPERREL_GROUP_AGG, NULL) ||
		 root->parse->groupClause == NIL || root->parse->groupingSets != NIL))
		return NULL;
	path = gap_shuffle_path(root, request, MOST_ROWS_PER_PAGE);
	if (path != NULL)
		path->pathkeys = sort->pathkeys;
	return path;
}

static bool
has_random_key(List *pathkeys)
{
	ListCell *cell;

	foreach(cell, pathkeys)
		if (lfirst_node(PathKey, cell)->pk_eclass->ec_has_volatile)
			return true;
	return false;
}

void
gap_rewrite_order(PlannerInfo *root, RelOptInfo *input, RelOptInfo *ordered)
{
	Query *query = root->parse;
	GapRequest request = {.output = ordered,
						  .order = query->sortClause,
						  .count = query->limitCount,
						  .offset = query->limitOffset};
	PathTarget *target;
	Path *path;

	if (query->limitCount == NULL || gap_is_null_constant(query->limitCount) ||
		query->setOperations != NULL || query->distinctClause != NIL ||
		!has_random_key(root->sort_pathkeys))
		return;

	/* Locked rows can be skipped, and a later key decides only in a tie. */
	request.demand =
		query->rowMarks != NIL || query->limitOption == LIMIT_OPTION_WITH_TIES
			? GAP_DEMAND_OPEN
			: GAP_DEMAND_LIMIT;

	path = gap_best_path(ordered, root->tuple_fraction);
	target = path->pathtarget;
	request.replaced =
		IsA(path, ProjectionPath) ? ((ProjectionPath *) path)->subpath : path;
	path = replace_sort(root, input, &request);
	if (path != NULL)
		gap_impose_path(ordered, (Path *) create_projection_path(
									 root, ordered, path, target));
}

/* Puts the new path below a window or a Unique, whose own work shrinks. */
static void
impose_below(RelOptInfo *rel, Path *top, Path **below, Path *path)
{
	double own_cost = Max(top->total_cost - (*below)->total_cost, 0);

	top->startup_cost = path->startup_cost;
	top->total_cost =
		path->total_cost + own_cost * path->rows / Max((*below)->rows, 1);
	top->rows = Min(top->rows, path->rows);
	top->parallel_safe = false;
	*below = path;
	gap_impose_path(rel, top);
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

void
gap_rewrite_window(PlannerInfo *root, RelOptInfo *input, RelOptInfo *numbered)
{
	GapRequest request = {.output = numbered, .demand = GAP_DEMAND_AT_MOST};
	WindowAggPath *window;
	WindowClause *clause;
	Path *path;

	if (!has_random_key(root->window_pathkeys))
		return;
	window = (WindowAggPath *) gap_best_path(numbered, root->tuple_fraction);
	if (!IsA(window, WindowAggPath) || !gap_is_sort(window->subpath) ||
		gap_run_conditions(window) == NIL)
		return;
	clause = window->winclause;
	request.count = row_number_bound(window);
	if (request.count == NULL || !only_numbers_rows(root, clause) ||
		groups_by_chance(root, clause->partitionClause))
		return;

	request.order =
		list_concat_copy(clause->partitionClause, clause->orderClause);
	request.replaced = window->subpath;
	path = replace_sort(root, input, &request);
	if (path != NULL)
		impose_below(numbered, &window->path, &window->subpath, path);
}

void
gap_rewrite_distinct(PlannerInfo *root, RelOptInfo *input,
					 RelOptInfo *distinct)
{
	Query *query = root->parse;
	GapRequest request = {.output = distinct,
						  .order = query->sortClause,
						  .demand = GAP_DEMAND_AT_MOST};
	GapUniquePath *unique;
	Path *path;

	if (!query->hasDistinctOn || !has_random_key(root->sort_pathkeys) ||
		groups_by_chance(root, query->distinctClause))
		return;
	unique = (GapUniquePath *) gap_best_path(distinct, root->tuple_fraction);
	if (unique->path.pathtype != T_Unique || !gap_is_sort(unique->subpath))
		return;

	request.count = gap_bigint(1);
	request.replaced = unique->subpath;
	path = replace_sort(root, input, &request);
	if (path != NULL)
		impose_below(distinct, &unique->path, &unique->subpath, path);
}
