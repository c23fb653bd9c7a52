/*
 * aggregates.c
 *		Feeds a reservoir with just k rows, and estimates a count from m.
 *
 * As in random_order.c, the path that PostgreSQL chose becomes a part of ours.
 */
#include "postgres.h"

#include "access/xact.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"

#include "core/count.h"
#include "plan/match/aggregates.h"
#include "plan/path/candidate_path.h"
#include "plan/path/group_paths.h"
#include "plan/path/shuffle_path.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

/* Past these, an aggregate over every row is faster, or one in parallel is. */
#define MOST_ROWS_PER_PAGE 2
#define MOST_ROWS_PER_PAGE_PARALLEL 0.25

/* Is there a node of this type in the path, above its scans and joins? */
static Path *
find_above_input(Path *path, NodeTag type)
{
	List *below = gap_subpaths(path);

	if (path->pathtype == type)
		return path;
	return IS_UPPER_REL(path->parent) && below != NIL
			   ? find_above_input(linitial(below), type)
			   : NULL;
}

/* Where PostgreSQL would aggregate in workers, they still find the rows. */
static Path *
gathered_input(PlannerInfo *root, RelOptInfo *input, const GapRequest *request)
{
	Path *path = linitial(input->partial_pathlist);
	double rows = input->rows;

	if (request->condition != NULL)
		path = gap_filtered_path(request, path);
	return (Path *) create_gather_path(root, input, path, path->pathtarget,
									   NULL, &rows);
}

static bool
is_split(Path *best, const RelOptInfo *input)
{
	return IsA(best, AggPath) &&
		   ((AggPath *) best)->aggsplit != AGGSPLIT_SIMPLE &&
		   input->partial_pathlist != NIL &&
		   (find_above_input(best, T_Gather) ||
			find_above_input(best, T_GatherMerge));
}

static void
impose_aggregate(PlannerInfo *root, RelOptInfo *grouped, Path *below,
				 AggStrategy strategy, double groups)
{
	AggClauseCosts costs = {0};

	get_agg_clause_costs(root, AGGSPLIT_SIMPLE, &costs);
	gap_impose_path(grouped,
					(Path *) create_agg_path(
						root, grouped, below, grouped->reltarget, strategy,
						AGGSPLIT_SIMPLE, gap_group_clauses(root),
						(List *) root->parse->havingQual, &costs, groups));
}

static void
rewrite_reservoir(PlannerInfo *root, RelOptInfo *input, GapRequest *request)
{
	bool split = is_split(request->replaced, input);
	Path *path = split ? gathered_input(root, input, request)
					   : input->cheapest_total_path;

	request->target = path->pathtarget;
	gap_add_own_key(root, request);
	request->input =
		(Path *) create_projection_path(root, input, path, request->target);
	path = gap_shuffle_path(root, request,
							split ? MOST_ROWS_PER_PAGE_PARALLEL
								  : MOST_ROWS_PER_PAGE);
	if (path != NULL)
		impose_aggregate(root, request->output, path, AGG_PLAIN, 1);
}

static void
rewrite_reservoirs(PlannerInfo *root, RelOptInfo *input, GapRequest *request)
{
	AggPath *best = (AggPath *) request->replaced;
	AggStrategy strategy = AGG_HASHED;
	List *clauses = gap_group_clauses(root);
	Path *path;

	if (!IsA(best, AggPath) || request->condition != NULL ||
		!grouping_is_sortable(clauses))
		return;
	if (is_split(&best->path, input) && grouping_is_hashable(clauses))
		request->replaced = gathered_input(root, input, request);
	else if (best->aggsplit == AGGSPLIT_SIMPLE)
	{
		request->replaced = best->subpath;
		strategy = best->aggstrategy;
	}
	else
		return;

	request->input = request->replaced;
	if (gap_is_sort(request->input))
		request->input = ((SortPath *) request->input)->subpath;
	request->target = request->input->pathtarget;
	request->order = gap_varying_order(root, clauses);
	request->group_columns = list_length(request->order);
	request->key.column = -1;
	if (request->order == NIL ||
		gap_is_volatile(root, (Node *) request->target->exprs) ||
		(strategy == AGG_SORTED &&
		 !pathkeys_contained_in(root->group_pathkeys,
								request->replaced->pathkeys)))
		return;

	path = gap_groups_path(root, request);
	if (path != NULL)
		impose_aggregate(root, request->output, path, strategy,
						 best->numGroups);
}

/* The node stands in for the Agg, which then gives just the exact count. */
static void
rewrite_count(PlannerInfo *root, Aggref *aggregate, GapRequest *request)
{
	AggPath *exact = makeNode(AggPath);
	Path *path;

	if (!IsA(request->replaced, AggPath))
		return;
	*exact = *(AggPath *) request->replaced;
	exact->qual = NIL;
	exact->path.rows = 1;
	exact->path.pathtarget = create_empty_pathtarget();
	add_column_to_pathtarget(exact->path.pathtarget, (Expr *) aggregate, 0);

	request->input = &exact->path;
	request->demand = GAP_DEMAND_COUNT;
	request->count =
		(Node *) linitial_node(TargetEntry, aggregate->args)->expr;
	request->offset =
		list_length(aggregate->args) > 1
			? (Node *) lsecond_node(TargetEntry, aggregate->args)->expr
			: (Node *) makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
								 Float8GetDatum(GS_DEFAULT_CONFIDENCE), false,
								 FLOAT8PASSBYVAL);
	if (!gap_is_fixed(root, request->count) ||
		!gap_is_fixed(root, request->offset))
		return;

	request->target = create_empty_pathtarget();
	add_new_columns_to_pathtarget(request->target,
								  pull_var_clause((Node *) request->condition,
												  PVC_INCLUDE_PLACEHOLDERS));
	request->key.column = list_length(request->target->exprs);
	request->key.numeric = request->key.ours = true;
	add_column_to_pathtarget(request->target, (Expr *) aggregate, 0);

	path = gap_shuffle_path(root, request, MOST_ROWS_PER_PAGE);
	if (path != NULL)
		gap_impose_path(request->output, path);
}

/* Would it have the same law if it were given only the rows that it keeps? */
static bool
can_skip_for_reservoir(PlannerInfo *root, List *args)
{
	Node *value = linitial(args);

	/* A NULL array is an error in any row, not just in one that is chosen. */
	return (list_length(args) == 2 ||
			(list_length(args) == 3 && gap_is_null_constant(lthird(args)))) &&
		   !gap_is_volatile(root, value) &&
		   gap_is_fixed(root, lsecond(args)) &&
		   (!type_is_array(exprType(value)) || IsA(value, ArrayExpr));
}

void
gap_rewrite_aggregate(PlannerInfo *root, RelOptInfo *input,
					  RelOptInfo *grouped)
{
	GapRequest request = {
		.output = grouped, .from_scan = true, .demand = GAP_DEMAND_AT_MOST};
	bool has_groups = root->parse->groupClause != NIL;
	const GapCall *call;
	Aggref *aggregate;
	List *args;

	/*
	 * Under SERIALIZABLE it would fall back, and lose any partial
	 * aggregates.
	 */
	if (list_length(root->agginfos) != 1 || root->parse->groupingSets != NIL ||
		IS_OTHER_REL(input) || IS_DUMMY_REL(input) ||
		grouped->pathlist == NIL || IsolationIsSerializable())
		return;
	aggregate = gap_aggref_of(linitial(root->agginfos));
	call = gap_aggregate_call(aggregate->aggfnoid);
	if (call == NULL || aggregate->aggorder != NIL ||
		aggregate->aggdistinct != NIL ||
		gap_is_volatile(root, (Node *) aggregate->aggfilter))
		return;

	args = get_tlist_exprs(aggregate->args, false);
	request.condition = aggregate->aggfilter;
	request.replaced = gap_best_path(grouped, root->tuple_fraction);
	if (call->kind == GAP_CALL_COUNT && !has_groups)
		rewrite_count(root, aggregate, &request);
	else if (call->kind == GAP_CALL_RESERVOIR &&
			 can_skip_for_reservoir(root, args))
	{
		request.count = lsecond(args);
		if (has_groups)
			rewrite_reservoirs(root, input, &request);
		else
			rewrite_reservoir(root, input, &request);
	}
}
