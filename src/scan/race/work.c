/*
 * work.c
 *		Walks the executor's nodes, so that pruning and growth are allowed for.
 *
 * No statistic decides what is certain.  A node that we do not know is taken
 * to do nothing.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/rel.h"

#include "scan/heap/compat.h"
#include "scan/heap/heap_page.h"
#include "scan/race/work.h"

/* A node handles a row in this share of a page read's time. */
#define ROW_TIME (1.0 / 32)

typedef struct Walk
{
	PlanState *leaf;
	GapMeter *meter;
	double time;
} Walk;

static bool
watch_node(PlanState *node, void *context)
{
	Walk *walk = context;
	ListCell *cell;

	if (node == walk->leaf)
	{
		foreach(cell, node->subPlan)
			watch_node(lfirst_node(SubPlanState, cell)->planstate, walk);
		return false;
	}
	gap_count_rows(node);
	walk->meter->nodes = lappend(walk->meter->nodes, node);

	/* Workers would not know to count. */
	if (IsA(node, GatherState) || IsA(node, GatherMergeState))
		return false;
	return planstate_tree_walker(node, watch_node, walk);
}

void
gap_meter_watch(GapMeter *meter, PlanState *plan, PlanState *leaf)
{
	Walk walk = {leaf, meter, 0};

	watch_node(plan, &walk);
}

static double
rows_so_far(const GapMeter *meter)
{
	double rows = 0;
	ListCell *cell;

	foreach(cell, meter->nodes)
	{
		PlanState *node = lfirst(cell);

		rows += node->instrument->ntuples + node->instrument->tuplecount +
				node->instrument->nfiltered1 + node->instrument->nfiltered2;
	}
	return rows;
}

void
gap_meter_start(GapMeter *meter)
{
	meter->pages = gap_pages_so_far();
	meter->rows = rows_so_far(meter);
}

GsWork
gap_meter_read(const GapMeter *meter)
{
	double pages = gap_pages_so_far() - meter->pages;

	return (GsWork){pages,
					pages + (rows_so_far(meter) - meter->rows) * ROW_TIME};
}

static bool
has_parameter(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return castNode(Param, node)->paramkind == PARAM_EXEC;
	return expression_tree_walker(node, has_parameter, context);
}

static bool
reads_whole_table(const Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_SeqScan:
		case T_SampleScan:
		case T_TidRangeScan:
			return true;
		case T_IndexScan:
			return !has_parameter((Node *) ((IndexScan *) plan)->indexqual,
								  NULL);
		case T_IndexOnlyScan:
			return !has_parameter((Node *) ((IndexOnlyScan *) plan)->indexqual,
								  NULL);
		case T_BitmapHeapScan:
			return !has_parameter(
				(Node *) ((BitmapHeapScan *) plan)->bitmapqualorig, NULL);
		default:
			return false;
	}
}

/* A unique index with an equality for each column finds one row. */
static bool
finds_one_row(PlanState *node)
{
	Relation index;
	ScanKey keys;
	int count;

	if (IsA(node, IndexScanState))
	{
		index = ((IndexScanState *) node)->iss_RelationDesc;
		keys = ((IndexScanState *) node)->iss_ScanKeys;
		count = ((IndexScanState *) node)->iss_NumScanKeys;
	}
	else if (IsA(node, IndexOnlyScanState))
	{
		index = ((IndexOnlyScanState *) node)->ioss_RelationDesc;
		keys = ((IndexOnlyScanState *) node)->ioss_ScanKeys;
		count = ((IndexOnlyScanState *) node)->ioss_NumScanKeys;
	}
	else
		return false;

	for (int i = 0; i < count; i++)
		if (keys[i].sk_attno != i + 1 || (keys[i].sk_flags & SK_SEARCHARRAY) ||
			keys[i].sk_strategy != BTEqualStrategyNumber)
			return false;
	return index->rd_index->indisunique &&
		   count == IndexRelationGetNumberOfKeyAttributes(index);
}

static bool
add_step(PlanState *node, void *context)
{
	Walk *walk = context;
	ListCell *cell;

	if (node == walk->leaf)
	{
		foreach(cell, node->subPlan)
			add_step(lfirst_node(SubPlanState, cell)->planstate, walk);
		return false;
	}
	if (reads_whole_table(node->plan) && !finds_one_row(node))
	{
		Relation rel = ((ScanState *) node)->ss_currentRelation;
		double rows_per_page =
			rel->rd_rel->relpages > 0 && rel->rd_rel->reltuples > 0
				? rel->rd_rel->reltuples / (double) rel->rd_rel->relpages
				: MaxHeapTuplesPerPage / 4.0;

		walk->time += RelationGetNumberOfBlocks(rel) *
					  (1 + 2 * rows_per_page * ROW_TIME);
	}
	return planstate_tree_walker(node, add_step, walk);
}

double
gap_longest_step(PlanState *plan, PlanState *leaf)
{
	Walk walk = {leaf, NULL, 0};

	add_step(plan, &walk);
	return walk.time;
}

void
gap_certainty_init(GapCertainty *certainty, PlanState *plan)
{
	Index size = plan->state->es_range_table_size + 1;

	*certainty = (GapCertainty){.plan = plan};
	certainty->table_pages = palloc(size * sizeof(double));
	certainty->index_pages = palloc0(size * sizeof(double));
	certainty->active = palloc0(size * sizeof(bool));
	for (Index rti = 0; rti < size; rti++)
		certainty->table_pages[rti] = -1;
}

void
gap_certainty_rescan(GapCertainty *certainty, Bitmapset *changed)
{
	bms_free(certainty->changed);
	certainty->changed = bms_copy(changed);
	certainty->has_rows = false;
	certainty->rescan = true;
}

static double when_run_out(GapCertainty *certainty, PlanState *node,
						   bool prunable);

static double
scan_pages(GapCertainty *certainty, ScanState *node, bool prunable)
{
	Index rti = ((Scan *) node->ps.plan)->scanrelid;

	if (!IsA(node, SeqScanState))
		return certainty->index_pages[rti];
	if (certainty->may_stop || (prunable && !certainty->active[rti]))
		return 0;
	if (certainty->table_pages[rti] < 0)
		certainty->table_pages[rti] =
			RelationGetNumberOfBlocks(node->ss_currentRelation);
	return certainty->table_pages[rti];
}

static double
members_pages(GapCertainty *certainty, PlanState **members, int count,
			  bool prunable)
{
	double pages = 0;

	for (int i = 0; i < count; i++)
		pages += when_run_out(certainty, members[i], prunable);
	return pages;
}

/* For a node that is asked for one row at least. */
static double
when_started(GapCertainty *certainty, PlanState *node, bool prunable)
{
	if (IsA(node, SortState))
		return when_run_out(certainty, node, prunable);
	if (IsA(node, MaterialState))
		return when_started(certainty, outerPlanState(node), prunable);
	return 0;
}

static double
join_pages(GapCertainty *certainty, JoinState *join, bool prunable)
{
	PlanState *left = outerPlanState(join);
	PlanState *right = innerPlanState(join);
	bool keeps_left =
		join->jointype == JOIN_LEFT || join->jointype == JOIN_ANTI;
	double outer;
	double inner;

	if (IsA(join, MergeJoinState))
		return (keeps_left ? when_run_out(certainty, left, prunable)
						   : when_started(certainty, left, prunable)) +
			   (certainty->has_rows && !keeps_left
					? when_started(certainty, right, prunable)
					: 0);

	outer = when_run_out(certainty, left, prunable);
	inner = when_run_out(certainty, right, prunable);

	/* Whichever side it starts with may turn out to be empty. */
	if (IsA(join, HashJoinState))
		return certainty->has_rows ? outer + inner
			   : keeps_left		   ? outer
								   : Min(outer, inner);

	/* An index scan with parameters has pages only if they have a row. */
	if (join->single_match || join->jointype == JOIN_ANTI ||
		!(certainty->has_rows ||
		  (((NestLoop *) join->ps.plan)->nestParams != NIL &&
		   (IsA(right, IndexScanState) || IsA(right, IndexOnlyScanState) ||
			IsA(right, BitmapHeapScanState)))))
		return outer;
	return outer + inner;
}

static double
when_run_out(GapCertainty *certainty, PlanState *node, bool prunable)
{
	check_stack_depth();
	if (node == NULL)
		return 0;
	switch (nodeTag(node))
	{
		case T_SeqScanState:
		case T_IndexScanState:
		case T_IndexOnlyScanState:
		case T_BitmapHeapScanState:
			return scan_pages(certainty, (ScanState *) node, prunable);
		case T_AppendState:
			return members_pages(
				certainty, ((AppendState *) node)->appendplans,
				((AppendState *) node)->as_nplans,
				prunable || ((AppendState *) node)->as_prune_state != NULL);
		case T_MergeAppendState:
			return members_pages(
				certainty, ((MergeAppendState *) node)->mergeplans,
				((MergeAppendState *) node)->ms_nplans,
				prunable ||
					((MergeAppendState *) node)->ms_prune_state != NULL);
		case T_NestLoopState:
		case T_MergeJoinState:
		case T_HashJoinState:
			return join_pages(certainty, (JoinState *) node, prunable);
		case T_ResultState:
			/* A table's own rung scan has the same one-time condition. */
			if (((ResultState *) node)->resconstantqual != NULL &&
				!certainty->has_rows)
				return outerPlanState(node) != NULL &&
							   IsA(outerPlanState(node), SeqScanState)
						   ? when_run_out(certainty, outerPlanState(node),
										  true)
						   : 0;
			break;
		case T_SubqueryScanState:
			return when_run_out(
				certainty, ((SubqueryScanState *) node)->subplan, prunable);
		case T_GatherState:
			certainty->most_processes =
				Max(certainty->most_processes,
					((Gather *) node->plan)->num_workers + 1);
			break;
		case T_HashState:
		case T_SortState:
		case T_MaterialState:
		case T_AggState:
			if (certainty->rescan &&
				!bms_overlap(node->plan->allParam, certainty->changed))
				return 0;
			break;
		case T_GatherMergeState:
		case T_IncrementalSortState:
		case T_GroupState:
		case T_UniqueState:
			break;
		default:
			return 0;
	}
	return when_run_out(certainty, outerPlanState(node), prunable);
}

double
gap_certain_pages(GapCertainty *certainty)
{
	certainty->most_processes = 1;
	return when_run_out(certainty, certainty->plan, false);
}
