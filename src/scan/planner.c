/*
 * planner.c
 *		Refuses tables that cannot be sampled, costs the scans of the others,
 *		and decides how they may run in parallel.
 */
#include "postgres.h"

#include <math.h>

#include "access/table.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "parser/parsetree.h"
#include "storage/bufmgr.h"
#include "utils/spccache.h"

#include "gapsample.h"
#include "relation.h"
#include "scan/method.h"
#include "scan/parallel.h"
#include "scan/planner.h"

/*
 * Finding, pinning and locking a cached page takes as long as handling this
 * many rows.  So much of a page's cost is CPU work, which workers can share.
 */
#define TUPLE_COSTS_PER_PAGE 12

static get_relation_info_hook_type previous_relation_info_hook;
static set_rel_pathlist_hook_type previous_pathlist_hook;

/*
 * The argument's domain has done its job once we are loaded.  We remove the
 * coercion, which the planner would take to be parallel restricted.  This runs
 * before the clause is copied to any partition.
 */
static void
relation_info_hook(PlannerInfo *root, Oid relid, bool inhparent,
				   RelOptInfo *rel)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);

	if (gap_method_of(rte) != NULL)
	{
		Node *arg = linitial(rte->tablesample->args);

		if (IsA(arg, CoerceToDomain))
			rte->tablesample->args =
				list_make1(castNode(CoerceToDomain, arg)->arg);
	}
	if (previous_relation_info_hook != NULL)
		previous_relation_info_hook(root, relid, inhparent, rel);
}

/*
 * PostgreSQL charges a random read for every page of a method that skips any.
 * Ours read in ascending order, so as in a bitmap scan, a page gets cheaper
 * the more of them are read, and no sample costs more than reading them all.
 * Returns the part of the path's cost that is for the disk.
 */
static Cost
recost_pages(Path *path, const GapMethod *method, Oid relid)
{
	double pages = path->parent->pages;
	Relation rel = table_open(relid, NoLock);
	double table_pages = RelationGetNumberOfBlocks(rel);
	double random_cost;
	double seq_cost;
	Cost page_cost;

	table_close(rel, NoLock);
	table_pages = Max(table_pages, Max(pages, 1));
	get_tablespace_page_costs(path->parent->reltablespace, &random_cost,
							  &seq_cost);

	page_cost = pages * (random_cost -
						 (random_cost - seq_cost) * sqrt(pages / table_pages));
	page_cost = Min(page_cost, table_pages * seq_cost);

	path->total_cost += page_cost - pages * random_cost;
	if (method->draws_first)
		path->startup_cost += page_cost;
	return Max(0, page_cost - pages * TUPLE_COSTS_PER_PAGE * cpu_tuple_cost);
}

/* Will the clause's expressions have the same values in every process? */
static bool
arguments_are_shareable(PlannerInfo *root, TableSampleClause *clause)
{
	/* PostgreSQL has checked the arguments' safety, but not the seed's. */
	return !contain_volatile_functions((Node *) clause) &&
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
plan_parallelism(PlannerInfo *root, Path *path, const GapMethod *method,
				 TableSampleClause *clause, Cost disk_cost)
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
		add_partial_path(rel, gap_parallel_path(path, workers, disk_cost));
}

static void
pathlist_hook(PlannerInfo *root, RelOptInfo *rel, Index rti,
			  RangeTblEntry *rte)
{
	const GapMethod *method = gap_method_of(rte);

	if (method != NULL && !rte->inh && !IS_DUMMY_REL(rel))
	{
		ListCell *cell;

		gap_check_heap(rte->relid);
		foreach(cell, rel->pathlist)
		{
			Path *path = lfirst(cell);

			if (path->pathtype == T_SampleScan)
				plan_parallelism(root, path, method, rte->tablesample,
								 recost_pages(path, method, rte->relid));
		}
	}
	if (previous_pathlist_hook != NULL)
		previous_pathlist_hook(root, rel, rti, rte);
}

void
gap_install_planner_hooks(void)
{
	previous_relation_info_hook = get_relation_info_hook;
	get_relation_info_hook = relation_info_hook;
	previous_pathlist_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = pathlist_hook;
}
