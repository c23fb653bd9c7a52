/*
 * plan_check.c
 *		Checks the plan that is about to run.
 *
 * Another extension can add paths for a sampled table, or replace ours, at any
 * later stage of planning, and nothing obliges it to heed TABLESAMPLE.  The
 * query would then get all the table's rows.  We look at the executor's nodes
 * rather than the plan's, so that partitions pruned at start-up do not count.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "common/clause_note.h"
#include "common/relation.h"
#include "plan/guard/plan_check.h"

/* The range table entries that are under our clauses, with their members. */
static Bitmapset *
find_sampled(const PlannedStmt *statement)
{
	Bitmapset *sampled = NULL;
	GapClauseNote note;
	ListCell *cell;

	for (int rti = 1; rti <= list_length(statement->rtable); rti++)
		if (gap_read_clause_note(statement->rtable, rti, &note))
			sampled = bms_add_member(sampled, (int) note.sampled);

	/* A table is listed before its own members are. */
	foreach(cell, statement->appendRelations)
	{
		AppendRelInfo *link = lfirst_node(AppendRelInfo, cell);

		if (bms_is_member((int) link->parent_relid, sampled))
			sampled = bms_add_member(sampled, (int) link->child_relid);
	}
	return sampled;
}

/* The relations that the node reads by itself. */
static Bitmapset *
relations_read(const Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_SeqScan:
		case T_IndexScan:
		case T_IndexOnlyScan:
		case T_BitmapHeapScan:
		case T_TidScan:
		case T_TidRangeScan:
			return bms_make_singleton((int) ((Scan *) plan)->scanrelid);
		case T_ForeignScan:
			return ((ForeignScan *) plan)->fs_relids;
		case T_CustomScan:
			/* One that was put into a finished plan may have no relids. */
			return bms_add_member(
				bms_copy(((CustomScan *) plan)->custom_relids),
				(int) ((Scan *) plan)->scanrelid);
		default:
			return NULL;
	}
}

/* Is there a sample scan of one of these tables in or below the plan? */
static bool
has_sample_scan(const Plan *plan, const Bitmapset *sampled)
{
	List *children = NIL;
	ListCell *cell;

	if (plan == NULL)
		return false;
	if (IsA(plan, SampleScan))
		return bms_is_member((int) ((Scan *) plan)->scanrelid, sampled);
	if (IsA(plan, SubqueryScan))
		return has_sample_scan(((SubqueryScan *) plan)->subplan, sampled);

	if (IsA(plan, CustomScan))
		children = ((CustomScan *) plan)->custom_plans;
	else if (IsA(plan, Append))
		children = ((Append *) plan)->appendplans;
	else if (IsA(plan, MergeAppend))
		children = ((MergeAppend *) plan)->mergeplans;
	foreach(cell, children)
		if (has_sample_scan(lfirst(cell), sampled))
			return true;
	return has_sample_scan(plan->lefttree, sampled) ||
		   has_sample_scan(plan->righttree, sampled);
}

static bool
check_node(PlanState *node, void *sampled)
{
	Bitmapset *read = bms_intersect(relations_read(node->plan), sampled);

	/* A custom scan may just be passing on its children's rows. */
	if (!bms_is_empty(read) &&
		!(IsA(node, CustomScanState) && has_sample_scan(node->plan, sampled)))
	{
		Oid relid =
			exec_rt_fetch(bms_next_member(read, -1), node->state)->relid;

		gap_check_heap(relid);
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot sample table \"%s\" by its pages",
				   get_rel_name(relid)),
			errdetail("Another extension reads it with a scan of its own, "
					  "which would ignore TABLESAMPLE."),
			errhint(
				"Use WHERE gap_filter(fraction) or reservoir_agg() instead."));
	}
	return planstate_tree_walker(node, check_node, sampled);
}

void
gap_check_plan(PlanState *top)
{
	MemoryContext caller = MemoryContextSwitchTo(top->state->es_query_cxt);
	Bitmapset *sampled = find_sampled(top->state->es_plannedstmt);

	/* A worker is not told the tables' members, and its leader has checked. */
	if (sampled != NULL && !IsParallelWorker())
		check_node(top, sampled);
	MemoryContextSwitchTo(caller);
}
