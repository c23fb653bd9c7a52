/*
 * shuffle_path.c
 *		Puts a path for rungs beside PostgreSQL's own, under a GapShuffle.
 *
 * No estimate has a say: the node finds out which of them wins.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "plan/match/driver.h"
#include "plan/path/rung_path.h"
#include "plan/path/shuffle_path.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "scan/node/nodes.h"
#include "scan/node/shuffle.h"

static Plan *
plan_shuffle(PlannerInfo *root pg_attribute_unused(),
			 RelOptInfo *rel pg_attribute_unused(), CustomPath *path,
			 List *tlist, List *clauses pg_attribute_unused(), List *children)
{
	return gap_request_plan(path, tlist, children, &gap_shuffle_methods);
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.PlanCustomPath = plan_shuffle,
};

/* A candidate's rows are one group, but ordered aggregates expect a sort. */
static Path *
grouped_rung_path(PlannerInfo *root, const GapRequest *request,
				  RelOptInfo *table, PathTarget *target)
{
	RelOptInfo *joined =
		bms_membership(root->all_baserels) == BMS_SINGLETON
			? table
			: find_join_rel(root, bms_union(root->all_baserels,
											gap_outer_join_relids(root)));
	AggClauseCosts costs = {0};
	Path *path;

	if (joined == NULL || gap_is_volatile(root, root->parse->havingQual) ||
		!grouping_is_sortable(gap_group_clauses(root)))
		return NULL;
	path = gap_rung_path(root, table, joined->reltarget, request->input);
	if (path == NULL)
		return NULL;
	if (root->numOrderedAggs > 0 && root->group_pathkeys != NIL)
		path = (Path *) create_sort_path(root, path->parent, path,
										 root->group_pathkeys, -1);
	get_agg_clause_costs(root, AGGSPLIT_SIMPLE, &costs);
	return (Path *) create_agg_path(
		root, request->input->parent, path, target, AGG_SORTED,
		AGGSPLIT_SIMPLE, gap_group_clauses(root),
		(List *) root->parse->havingQual, &costs, 1);
}

Path *
gap_shuffle_path(PlannerInfo *root, const GapRequest *request,
				 double rows_per_page)
{
	bool grouped = !request->from_scan;
	bool counts = request->demand == GAP_DEMAND_COUNT;
	RelOptInfo *table = gap_choose_driver(root, grouped);
	GapShuffleSpec spec;
	CustomPath *path;
	List *identity;
	double wanted;
	Path *rung;

	if (table == NULL)
		return NULL;
	wanted = gap_estimate_wanted(root, request);
	if (wanted > rows_per_page * gap_skippable_pages(root, table) ||
		!gap_find_identity(root, request, table, &identity))
		return NULL;
	rung = grouped ? grouped_rung_path(root, request, table,
									   gap_keyless_target(request))
				   : gap_rung_path(root, table, gap_keyless_target(request),
								   request->input);
	if (rung == NULL)
		return NULL;

	memset(&spec, 0, sizeof(spec));
	spec.demand = request->demand;
	spec.key = request->key;

	path = makeNode(CustomPath);
	path->path.pathtype = T_CustomScan;
	path->path.parent = request->output;
	path->path.pathtarget =
		counts ? request->output->reltarget : request->target;
	path->path.rows = request->demand == GAP_DEMAND_AT_MOST
						  ? Min(wanted, request->input->rows)
						  : request->input->rows;
	gap_cost_like_a_sample(&path->path, request->replaced);
	path->flags = counts ? CUSTOMPATH_SUPPORT_PROJECTION
						 : CUSTOMPATH_SUPPORT_BACKWARD_SCAN;
	path->custom_paths = list_make2(rung, request->input);
	gap_describe_request(path, request, request->target,
						 list_make3(gap_spec_constant(&spec, sizeof(spec)),
									identity, gap_order_lists(request)),
						 counts ? root->parse->havingQual : NULL);
	path->methods = &path_methods;
	return &path->path;
}
