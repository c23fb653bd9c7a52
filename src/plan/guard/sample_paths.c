/*
 * sample_paths.c
 *		Costs sample scans, and decides how they may run in parallel.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "parser/parsetree.h"
#include "storage/bufmgr.h"
#include "utils/spccache.h"

#include "common/arguments.h"
#include "common/clause_note.h"
#include "common/plan_marks.h"
#include "common/relation.h"
#include "common/settings.h"
#include "common/timescale.h"
#include "common/tree.h"
#include "index/bounds.h"
#include "plan/guard/sample_paths.h"
#include "plan/util/calls.h"
#include "plan/util/costs.h"
#include "plan/util/entry_paths.h"
#include "plan/util/members.h"
#include "plan/util/wrapper.h"
#include "scan/heap/page_source.h"
#include "scan/method/method.h"
#include "scan/node/nodes.h"

#define MANY_ROWS 100000

/*
 * The argument's domain has done its job once we are loaded.  We remove the
 * coercion, which the planner would take to be parallel restricted, before the
 * clause is copied to any partition.  One to a user's own domain stays.
 */
static void
remove_coercion(TableSampleClause *clause)
{
	CoerceToDomain *arg = linitial(clause->args);

	if (IsA(arg, CoerceToDomain) &&
		arg->resulttype ==
			linitial_oid(GetTsmRoutine(clause->tsmhandler)->parameterTypes))
		clause->args = list_make1(arg->arg);
}

void
gap_prepare_sampled_table(PlannerInfo *root, RelOptInfo *rel)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);
	const GapMethod *method = gap_method_of(rte);

	if (method == NULL || gap_tree_top(root, rel->relid) != rel->relid)
		return;
	remove_coercion(rte->tablesample);

	/* An extension that expands a table itself has cleared "inh" by now. */
	if (method->draws_first && has_subclass(rte->relid))
		gap_planned_tree(root, rel->relid);
}

/*
 * PostgreSQL charges a random read for every page of a method that skips any.
 * Returns what the pages cost instead.
 */
static Cost
recost_pages(Path *path, const GapMethod *method, Oid relid)
{
	double pages = path->parent->pages;
	Relation rel = table_open(relid, NoLock);
	Cost read_cost =
		gap_read_cost(path->parent, pages, RelationGetNumberOfBlocks(rel));
	double random_cost;

	table_close(rel, NoLock);
	get_tablespace_page_costs(path->parent->reltablespace, &random_cost, NULL);
	path->total_cost += read_cost - pages * random_cost;
	if (method->draws_first)
		path->startup_cost += read_cost;
	return read_cost;
}

static Plan *
plan_sample_node(PlannerInfo *root, RelOptInfo *rel, CustomPath *path,
				 List *tlist, List *clauses pg_attribute_unused(),
				 List *children)
{
	CustomScan *plan =
		gap_wrapper_plan(rel, tlist, children, &gap_sample_methods);
	GapSampleSpec spec;

	if (list_length(children) > 1)
	{
		memset(&spec, 0, sizeof(spec));
		spec.reads_all = gap_reads_all(root);
		spec.sharers =
			gap_sibling_count(root, rel) * (path->path.parallel_workers + 1);
		plan->custom_private =
			list_make1(gap_spec_constant(&spec, sizeof(spec)));
		lsecond(children) = gap_entries_plan(lsecond(children));
	}
	return &plan->scan.plan;
}

static const CustomPathMethods sample_node_methods = {
	.CustomName = GAP_SAMPLE_NAME,
	.PlanCustomPath = plan_sample_node,
};

/* "pages" is a bitmap path for those that can match, or NULL. */
static Path *
sample_node_path(Path *scan, Path *pages)
{
	CustomPath *path = (CustomPath *) gap_wrapper_path(scan->parent, scan,
													   &sample_node_methods);

	if (pages != NULL)
		path->custom_paths = lappend(path->custom_paths, pages);
	return &path->path;
}

static Path *
parallel_path(const Path *serial, Path *pages, int workers, Cost read_cost)
{
	Path *child = makeNode(Path);
	Path *path;

	*child = *serial;
	gap_share_out(child, workers, read_cost, serial->parent->pages);
	path = sample_node_path(child, pages);
	path->parallel_aware = true;
	return path;
}

/* Will the clause's expressions have the same values in every process? */
static bool
arguments_are_shareable(PlannerInfo *root, TableSampleClause *clause)
{
	/* PostgreSQL has checked the arguments' safety, but not the seed's. */
	return !gap_is_volatile(root, (Node *) clause) &&
		   is_parallel_safe(root, (Node *) clause->repeatable);
}

static bool
is_joined(PlannerInfo *root)
{
	return bms_membership(root->all_baserels) == BMS_MULTIPLE;
}

/*
 * A path that is merely parallel safe may be run whole by every process, as on
 * the inner side of a join.  That is right only if each would, unaided, arrive
 * at the same sample.  Otherwise workers get the parallel-aware scan or none.
 */
static void
plan_parallelism(PlannerInfo *root, Path *path, Path *pages,
				 const GapMethod *method, TableSampleClause *clause,
				 Cost read_cost)
{
	RelOptInfo *rel = path->parent;
	bool shareable = arguments_are_shareable(root, clause);
	bool replicable =
		shareable && clause->repeatable != NULL && !method->probes;
	int workers;

	path->parallel_safe &= replicable;

	if (!gapsample_enable_parallel || !rel->consider_parallel || !shareable ||
		path->param_info != NULL)
		return;

	workers = compute_parallel_worker(rel, rel->pages, -1,
									  max_parallel_workers_per_gather);

	/* A small sample must not keep a large join from running in parallel. */
	if (workers == 0 && !replicable && is_joined(root) &&
		rel->rel_parallel_workers != 0)
		workers = Min(1, max_parallel_workers_per_gather);

	if (workers > 0)
		add_partial_path(rel, parallel_path(path, pages, workers, read_cost));
}

/*
 * A table that we cannot sample gets a sample scan all the same, which raises
 * the error if it is ever run.  Until then, the table may yet be pruned.
 */
static void
plan_refusal(PlannerInfo *root, RelOptInfo *rel)
{
	Path *path = create_samplescan_path(root, rel, rel->lateral_relids);

	path->parallel_safe = false;
	rel->pathlist = list_make1(path);
	rel->partial_pathlist = NIL;

	/* No join or aggregate may be sent to a foreign server in its place. */
	rel->fdwroutine = NULL;
	rel->serverid = InvalidOid;
}

/* A large, dense sample does without them, and would feel an idle node. */
static bool
may_use_bounds(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	List *args = rte->tablesample->args;

	return gap_plans_on_bounds(root, rel) &&
		   (gap_method_of(rte)->draws_first || rel->tuples < MANY_ROWS ||
			!IsA(linitial(args), Const) ||
			gs_page_density(gap_estimate_fraction(root, args, 0),
							gap_planned_slots(rel, rte->relid)) <=
				GAP_MAX_DENSITY_FOR_BOUNDS);
}

/*
 * TimescaleDB would go on to add index scans, which ignore the clause.  The
 * indexes stay listed, as the planner proves uniqueness by them.
 */
static void
forbid_index_scans(RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		index->amhasgettuple = false;
		index->amhasgetbitmap = false;
		index->amcanparallel = false;
	}
}

void
gap_adjust_sample_paths(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	const GapMethod *method = gap_method_of(rte);
	Path *pages = NULL;
	ListCell *cell;

	/* gap_estimate would scale up the whole table. */
	if (method == NULL && rte->tablesample != NULL &&
		gap_timescale_is_installed())
		forbid_index_scans(rel);
	if (method == NULL || rte->inh || IS_DUMMY_REL(rel))
		return;
	if (!gap_is_heap(rte->relid))
	{
		plan_refusal(root, rel);
		return;
	}

	gap_mark_dependence_on_settings(root);
	if (gapsample_enable_skipping && !method->draws_first)
		pages = gap_other_entries(root, rel, false);
	foreach(cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->pathtype != T_SampleScan)
			continue;
		plan_parallelism(root, path, pages, method, rte->tablesample,
						 recost_pages(path, method, rte->relid));

		/*
		 * A Sample Scan cannot name an index in EXPLAIN, nor read the
		 * user's.
		 */
		if (pages != NULL || may_use_bounds(root, rel, rte))
			lfirst(cell) = sample_node_path(path, pages);
	}
	forbid_index_scans(rel);
}

/* The tree as it was listed, and any table that the planner found since. */
static List *
list_members(PlannerInfo *root, Index top)
{
	List *members = list_copy(gap_planned_tree(root, top)->relids);
	ListCell *cell;

	foreach(cell, root->append_rel_list)
	{
		Index child = lfirst_node(AppendRelInfo, cell)->child_relid;

		if (gap_tree_top(root, child) == top)
			members =
				lappend_oid(members, planner_rt_fetch(child, root)->relid);
	}
	list_sort(members, list_oid_cmp);
	list_deduplicate_oid(members);
	return members;
}

void
gap_note_sampled_table(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	const GapMethod *method = gap_method_of(rte);

	if (method != NULL && gap_tree_top(root, rel->relid) == rel->relid)
		gap_write_clause_note(root, rel->relid,
							  method->draws_first && rte->inh
								  ? list_members(root, rel->relid)
								  : NIL);
}
