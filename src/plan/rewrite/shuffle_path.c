/*
 * shuffle_path.c
 *		Finds the table whose rungs can drive a query, and costs a GapShuffle.
 *
 * Each row of the join must come from one row of that table, and no two from
 * the same, or rows would come in clumps.  And as the join is run again for
 * each rung, it must give the same rows each time.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "utils/spccache.h"

#include "common/arguments.h"
#include "core/page_stream.h"
#include "index/bounds.h"
#include "plan/util/calls.h"
#include "plan/util/fan_out.h"
#include "plan/rewrite/replan.h"
#include "plan/rewrite/shuffle_path.h"
#include "plan/rewrite/skip_paths.h"
#include "scan/node/nodes.h"

/* For a count that is not known until the query runs. */
#define DEFAULT_COUNT 10

/* Restarting the scan of a member, in units of cpu_tuple_cost. */
#define RESTART_COST 25

/* Would reading the relation twice give the same rows? */
static bool
is_repeatable(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, gap_live_members(root, rel))
	{
		RelOptInfo *member = lfirst(cell);
		RangeTblEntry *rte = planner_rt_fetch(member->relid, root);

		/* A subquery's paths can be turned into a plan only once. */
		if (rte->rtekind == RTE_SUBQUERY || rte->rtekind == RTE_TABLEFUNC ||
			rte->self_reference || rte->relkind == RELKIND_FOREIGN_TABLE ||
			rte->tablesample != NULL ||
			gap_is_volatile(root, (Node *) list_make3(rte->functions,
													  rte->values_lists,
													  rte->securityQuals)))
			return false;
	}
	return true;
}

/* Is every row of the join made from a row of this relation? */
static bool
is_in_every_row(PlannerInfo *root, const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst_node(SpecialJoinInfo, cell);

		if (join->jointype == JOIN_FULL ||
			bms_overlap(join->syn_righthand, rel->relids))
			return false;
	}
	return true;
}

/* Fills in the sizes and page costs.  False if a member cannot skip pages. */
static bool
measure_table(PlannerInfo *root, RelOptInfo *rel, GsRungCosts *costs)
{
	double slots = 0;
	ListCell *cell;

	memset(costs, 0, sizeof(*costs));
	if (rel->rtekind != RTE_RELATION)
		return false;
	foreach(cell, gap_live_members(root, rel))
	{
		RelOptInfo *member = lfirst(cell);

		if (!gap_can_skip_pages(root, member))
			return false;
		costs->items += member->tuples;
		costs->pages += member->pages;
		costs->each_rung += RESTART_COST * cpu_tuple_cost;
		slots += member->pages * gap_planned_slots(member);
	}
	costs->slots = slots / Max(costs->pages, 1);
	get_tablespace_page_costs(rel->reltablespace, &costs->random_page,
							  &costs->sequential_page);
	return costs->pages >= GAP_MIN_PAGES_TO_SKIP;
}

/* The largest table that can drive the join, or NULL. */
static RelOptInfo *
choose_table(PlannerInfo *root, GsRungCosts *costs)
{
	RelOptInfo *chosen = NULL;
	int rti = -1;

	if (root->total_table_pages < GAP_MIN_PAGES_TO_SKIP ||
		gap_is_volatile(root, (Node *) root->parse->jointree))
		return NULL;
	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
	{
		RelOptInfo *rel = find_base_rel(root, rti);
		GsRungCosts candidate;

		if (!is_repeatable(root, rel))
			return NULL;
		if (is_in_every_row(root, rel) &&
			measure_table(root, rel, &candidate) &&
			(chosen == NULL || candidate.pages > costs->pages) &&
			gap_joins_at_most_once(root, rel->relids, NULL))
		{
			chosen = rel;
			*costs = candidate;
		}
	}
	return chosen;
}

static Node *
bigint_constant(int64 value)
{
	return (Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
							  Int64GetDatum(value), false, FLOAT8PASSBYVAL);
}

static double
estimate_limit(PlannerInfo *root, Node *limit, double otherwise)
{
	Datum value;

	if (!gap_estimate_argument(root, list_make1(limit), 0, &value))
		return otherwise;
	return Max(0, (double) DatumGetInt64(value));
}

/* The path's custom_private is the spec, the two limits and the key. */
static Plan *
plan_shuffle(PlannerInfo *root pg_attribute_unused(),
			 RelOptInfo *rel pg_attribute_unused(), CustomPath *path,
			 List *tlist, List *clauses pg_attribute_unused(), List *children)
{
	CustomScan *plan = makeNode(CustomScan);
	PathTarget *columns =
		copy_pathtarget(((Path *) linitial(path->custom_paths))->pathtarget);

	add_column_to_pathtarget(columns, lfourth(path->custom_private), 0);
	plan->scan.plan.targetlist = tlist;
	plan->flags = path->flags;
	plan->custom_scan_tlist = make_tlist_from_pathtarget(columns);
	plan->custom_plans = children;
	plan->custom_private = list_make1(linitial(path->custom_private));
	plan->custom_exprs = copyObject(list_make2(lsecond(path->custom_private),
											   lthird(path->custom_private)));
	plan->methods = &gap_shuffle_methods;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.PlanCustomPath = plan_shuffle,
};

static Const *
spec_constant(const GapShuffleSpec *spec)
{
	bytea *bytes = palloc(VARHDRSZ + sizeof(*spec));

	SET_VARSIZE(bytes, VARHDRSZ + sizeof(*spec));
	memcpy(VARDATA(bytes), spec, sizeof(*spec));
	return makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(bytes),
					 false, false);
}

Path *
gap_shuffle_path(PlannerInfo *root, const GapShuffleRequest *request)
{
	Node *offset =
		request->offset != NULL ? request->offset : bigint_constant(0);
	double wanted =
		Max(1, estimate_limit(root, request->count, DEFAULT_COUNT) +
				   estimate_limit(root, offset, 0));
	double matches = request->input->cheapest_total_path->rows;
	GapReplan replan = {.search = request->search};
	GapShuffleSpec spec;
	GsRungCosts *costs = &spec.costs;
	CustomPath *path;
	Path *rung;
	Path *full;
	Cost to_beat;
	Cost cost;
	double rate;

	memset(&spec, 0, sizeof(spec));
	spec.demand = request->demand;
	spec.descending = request->descending;
	if (IS_DUMMY_REL(request->input) || request->output->pathlist == NIL)
		return NULL;
	replan.table = choose_table(root, costs);
	if (replan.table == NULL)
		return NULL;
	if (request->condition != NULL)
	{
		replan.extra_conditions = make_ands_implicit(request->condition);
		matches *= clauselist_selectivity(root, replan.extra_conditions, 0,
										  JOIN_INNER, NULL);
	}

	/* Before any more planning, see whether the pages alone cost too much. */
	to_beat = ((Path *) linitial(request->output->pathlist))->total_cost;
	costs->fall_back =
		Min(request->input->cheapest_total_path->total_cost, to_beat);
	costs->each_match = (to_beat - costs->fall_back) / Max(matches, 1);
	if (gs_rungs_expected_cost(costs, matches, wanted) >= to_beat)
		return NULL;

	rate = Min(1, wanted / Max(matches, 1));
	replan.target =
		gap_replan_target(root, replan.table, request->target->exprs);
	rung = gap_replan_rung(root, &replan, rate);
	cost =
		gs_read_cost(costs->pages * gs_page_density(rate, costs->slots),
					 costs->pages, costs->random_page, costs->sequential_page);
	costs->each_rung += rung->startup_cost;
	costs->each_item = Max(rung->total_cost - rung->startup_cost - cost, 0) /
					   Max(rate * costs->items, 1);
	cost = gs_rungs_expected_cost(costs, matches, wanted);
	if (cost >= to_beat)
		return NULL;
	full = gap_replan_full(root, &replan);

	/* As with a sort, nearly all the cost comes before the first row. */
	path = makeNode(CustomPath);
	path->path.pathtype = T_CustomScan;
	path->path.parent = request->output;
	path->path.pathtarget = request->target;
	path->path.rows = clamp_row_est(request->demand == GAP_DEMAND_RESERVOIR
										? Min(wanted, matches)
										: matches);
	path->path.startup_cost = cost;
	path->path.total_cost = cost + cpu_operator_cost * Min(wanted, matches);
	path->flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN;
	path->custom_paths = list_make2(rung, full);
	path->custom_private =
		list_make4(spec_constant(&spec), request->count, offset, request->key);
	path->methods = &path_methods;
	return &path->path;
}
