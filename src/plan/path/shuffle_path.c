/*
 * shuffle_path.c
 *		Puts a path for candidates beside PostgreSQL's own, under a GapShuffle.
 *
 * No estimate decides which of them wins: the node finds that out.  An
 * estimate can only keep a race from being planned, where it would be in vain.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "common/arguments.h"
#include "core/count.h"
#include "plan/path/join_path.h"
#include "plan/path/rows_path.h"
#include "plan/path/shuffle_path.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/members.h"
#include "scan/node/nodes.h"

/* "otherwise" is for a limit that is not known until the query runs. */
static double
estimate_limit(PlannerInfo *root, Node *limit, double otherwise)
{
	Datum value;

	if (limit == NULL ||
		!gap_estimate_argument(root, list_make1(limit), 0, &value))
		return otherwise;
	return Max(0, (double) DatumGetInt64(value));
}

static double
estimate_wanted(PlannerInfo *root, const GapRequest *request)
{
	List *args = list_make2(request->error, request->confidence);
	Datum error;
	Datum confidence;
	int64 items;

	if (request->form != GAP_FORM_COUNT)
		return estimate_limit(root, request->count, 1) +
			   estimate_limit(root, request->offset, 0);
	if (!gap_estimate_argument(root, args, 0, &error) ||
		!gap_estimate_argument(root, args, 1, &confidence) ||
		!gs_is_count_error(DatumGetFloat8(error)) ||
		!gs_is_confidence(DatumGetFloat8(confidence)))
		return 1;
	items = gs_count_items(DatumGetFloat8(error), DatumGetFloat8(confidence));
	return items > 0 ? (double) items : INFINITY;
}

static GapReason
check_worth_racing(PlannerInfo *root, const GapRequest *request,
				   const Path *replaced)
{
	List *members = gap_live_members(root, request->table);
	double pages = 0;
	ListCell *cell;

	foreach(cell, members)
		pages += ((RelOptInfo *) lfirst(cell))->pages;

	/* Each match takes a page, and no budget is larger than this. */
	if (estimate_wanted(root, request) >
		GS_FREE_PAGES + GS_SHARE_AT_RISK * pages)
		return GAP_REASON_TOO_MANY_ROWS;

	/* To plan and start a source takes time, win or lose. */
	if (list_length(members) > GAP_MOST_TABLES ||
		list_length(members) * GS_SOURCE_TIME >
			GS_SOURCE_TIME * GS_FREE_PAGES +
				GS_SHARE * replaced->total_cost / Max(seq_page_cost, 1e-6))
		return GAP_REASON_PARTITIONS;
	return GAP_OK;
}

/*
 * The joins, and an Agg above them.  A candidate's rows are one group, so they
 * need a sort only if an aggregate expects its input in order.
 */
static GapReason
make_grouped_joins(PlannerInfo *root, const GapRequest *request, Path *rival,
				   Path **path)
{
	RelOptInfo *joined =
		bms_membership(root->all_baserels) == BMS_SINGLETON
			? request->table
			: find_join_rel(root, bms_union(root->all_baserels,
											gap_outer_join_relids(root)));
	AggClauseCosts costs = {0};
	GapReason reason;

	if (gap_is_volatile(root, root->parse->havingQual))
		return GAP_REASON_VOLATILE;
	if (joined == NULL || !grouping_is_sortable(gap_group_clauses(root)))
		return GAP_REASON_JOIN;
	reason =
		gap_join_path(root, request->table, joined->reltarget, rival, path);
	if (reason != GAP_OK)
		return reason;
	if (root->numOrderedAggs > 0 && root->group_pathkeys != NIL)
		*path = (Path *) create_sort_path(root, (*path)->parent, *path,
										  root->group_pathkeys, -1);
	get_agg_clause_costs(root, AGGSPLIT_SIMPLE, &costs);
	*path = (Path *) create_agg_path(
		root, request->input, *path, gap_keyless_target(request), AGG_SORTED,
		AGGSPLIT_SIMPLE, gap_group_clauses(root),
		(List *) root->parse->havingQual, &costs, 1);
	return GAP_OK;
}

static GapReason
make_joins(PlannerInfo *root, const GapRequest *request, Path *replaced,
		   Path *rival, Path **path)
{
	GapReason reason = request->table == NULL
						   ? request->no_table
						   : check_worth_racing(root, request, replaced);

	if (reason != GAP_OK)
		return reason;
	if (IS_UPPER_REL(request->input))
		return make_grouped_joins(root, request, rival, path);
	return gap_join_path(root, request->table, gap_keyless_target(request),
						 rival, path);
}

GapReason
gap_shuffle_path(PlannerInfo *root, const GapRequest *request, Path *replaced,
				 Path *rival, Path **path)
{
	GapNodePath *shuffle;
	Path *joins;
	GapReason reason = make_joins(root, request, replaced, rival, &joins);

	if (reason != GAP_OK)
		return reason;
	shuffle = gap_rows_path(&gap_shuffle_methods, request, replaced,
							list_make2(joins, rival), false, false);
	return gap_finish_racing_path(root, request, shuffle, path);
}

/* The node stands in for the Agg, which then gives just the exact count. */
GapReason
gap_count_path(PlannerInfo *root, const GapRequest *request, AggPath *replaced,
			   Path **path)
{
	AggPath *exact = makeNode(AggPath);
	GapNodePath *count;
	GapCountSpec spec = {GAP_JOB_COUNT, request->filter_column};
	Path *joins;
	GapReason reason =
		make_joins(root, request, &replaced->path, &replaced->path, &joins);

	if (reason != GAP_OK)
		return reason;
	*exact = *replaced;
	exact->qual = NIL;
	exact->path.rows = 1;
	exact->path.pathtarget = create_empty_pathtarget();
	add_column_to_pathtarget(exact->path.pathtarget,
							 (Expr *) request->aggregate, 0);

	count = gap_node_path(&gap_shuffle_methods, request->output,
						  &replaced->path, list_make2(joins, exact));
	count->base.flags = CUSTOMPATH_SUPPORT_PROJECTION;
	count->columns = exact->path.pathtarget;
	count->private = list_make1(gap_spec_constant(&spec, sizeof(spec)));
	count->expressions = list_make2(request->error, request->confidence);
	count->having = replaced->qual;
	count->spared = replaced->path.total_cost;
	*path = &count->base.path;
	return GAP_OK;
}
