/*
 * meter.c
 *		Counts and bounds the work of the executor's nodes.
 */
#include "postgres.h"

#include <math.h>

#include "access/stratnum.h"
#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "utils/rel.h"

#include "common/arguments.h"
#include "core/budget.h"
#include "scan/heap/compat.h"
#include "scan/heap/heap_page.h"
#include "scan/race/meter.h"

typedef struct Walk
{
	PlanState *leaf;
	GapMeter *meter;
	Bitmapset *row_params; /* those that are set anew for each row */
	double time;
} Walk;

static bool
watch_node(PlanState *node, void *context)
{
	Walk *walk = context;

	if (node == walk->leaf)
		return false;
	gap_count_rows(node);
	walk->meter->nodes = list_append_unique_ptr(walk->meter->nodes, node);

	/* Workers would not know to count. */
	if (IsA(node, GatherState) || IsA(node, GatherMergeState))
		return false;
	return planstate_tree_walker(node, watch_node, walk);
}

void
gap_meter_watch(GapMeter *meter, PlanState *plan, PlanState *leaf)
{
	Walk walk = {.leaf = leaf, .meter = meter};

	watch_node(plan, &walk);
}

static double
time_so_far(const GapMeter *meter)
{
	double rows = 0;
	ListCell *cell;

	foreach(cell, meter->nodes)
	{
		PlanState *node = lfirst(cell);

		rows += node->instrument->ntuples + node->instrument->tuplecount +
				node->instrument->nfiltered1 + node->instrument->nfiltered2;
	}
	return gap_pages_so_far() + rows * GS_ROW_TIME;
}

void
gap_meter_start(GapMeter *meter)
{
	meter->start = time_so_far(meter);
}

double
gap_meter_read(const GapMeter *meter)
{
	return time_so_far(meter) - meter->start;
}

static void
add_subplan_params(Walk *walk, List *subplans)
{
	ListCell *cell;
	ListCell *param;

	foreach(cell, subplans)
		foreach(param, lfirst_node(SubPlanState, cell)->subplan->parParam)
			walk->row_params =
				bms_add_member(walk->row_params, lfirst_int(param));
}

static bool
add_row_params(PlanState *node, void *context)
{
	Walk *walk = context;
	ListCell *cell;

	if (node == walk->leaf)
		return false;
	add_subplan_params(walk, node->subPlan);
	if (IsA(node, NestLoopState))
		foreach(cell, ((NestLoop *) node->plan)->nestParams)
			walk->row_params = bms_add_member(
				walk->row_params, lfirst_node(NestLoopParam, cell)->paramno);
	return planstate_tree_walker(node, add_row_params, walk);
}

/* A unique index with an equality for each column finds one row. */
static bool
finds_one_row(Relation index, ScanKey keys, int count)
{
	for (int i = 0; i < count; i++)
		if (keys[i].sk_attno != i + 1 || (keys[i].sk_flags & SK_SEARCHARRAY) ||
			keys[i].sk_strategy != BTEqualStrategyNumber)
			return false;
	return index->rd_index->indisunique &&
		   count == IndexRelationGetNumberOfKeyAttributes(index);
}

static bool
may_read_whole_table(PlanState *node, Walk *walk)
{
	IndexScanState *plain = (IndexScanState *) node;
	IndexOnlyScanState *only = (IndexOnlyScanState *) node;

	switch (nodeTag(node))
	{
		case T_SeqScanState:
		case T_SampleScanState:
		case T_TidRangeScanState:
			return true;
		case T_IndexScanState:
			return !gap_uses_parameter(
					   (Node *) ((IndexScan *) node->plan)->indexqual,
					   walk->row_params) &&
				   !finds_one_row(plain->iss_RelationDesc, plain->iss_ScanKeys,
								  plain->iss_NumScanKeys);
		case T_IndexOnlyScanState:
			return !gap_uses_parameter(
					   (Node *) ((IndexOnlyScan *) node->plan)->indexqual,
					   walk->row_params) &&
				   !finds_one_row(only->ioss_RelationDesc, only->ioss_ScanKeys,
								  only->ioss_NumScanKeys);
		case T_BitmapHeapScanState:
			return !gap_uses_parameter(
				(Node *) ((BitmapHeapScan *) node->plan)->bitmapqualorig,
				walk->row_params);
		default:
			return false;
	}
}

static double
pages_of(PlanState *scan)
{
	return RelationGetNumberOfBlocks(((ScanState *) scan)->ss_currentRelation);
}

static double
rows_of(PlanState *scan)
{
	Form_pg_class table = ((ScanState *) scan)->ss_currentRelation->rd_rel;

	return pages_of(scan) * (table->relpages > 0 && table->reltuples > 0
								 ? table->reltuples / (double) table->relpages
								 : MaxHeapTuplesPerPage / 4.0);
}

static bool
has_leaf(PlanState *node, void *walk)
{
	return node == ((Walk *) walk)->leaf ||
		   planstate_tree_walker(node, has_leaf, walk);
}

static bool
depends_on_row(PlanState *node, Walk *walk)
{
	return bms_overlap(node->plan->extParam, walk->row_params) ||
		   has_leaf(node, walk);
}

/* How often a nested loop with this outer side runs its inner side. */
static double
most_rows(PlanState *node, Walk *walk)
{
	if (depends_on_row(node, walk))
		return 1;
	switch (nodeTag(node))
	{
		case T_SeqScanState:
		case T_IndexScanState:
		case T_IndexOnlyScanState:
		case T_BitmapHeapScanState:
			return may_read_whole_table(node, walk) ? Max(rows_of(node), 1)
													: 1;
		case T_AggState:
			if (((Agg *) node->plan)->aggstrategy == AGG_PLAIN)
				return 1;
			return most_rows(outerPlanState(node), walk);
		case T_ResultState:
		case T_SortState:
		case T_MaterialState:
		case T_UniqueState:
		case T_LimitState:
			return outerPlanState(node) != NULL
					   ? most_rows(outerPlanState(node), walk)
					   : 1;
		default:
			return INFINITY;
	}
}

/* Might it run any query, or talk to another server? */
static bool
is_opaque(PlanState *node)
{
	ListCell *cell;

	if (IsA(node, FunctionScanState))
		foreach(cell, ((FunctionScan *) node->plan)->functions)
		{
			Node *call = lfirst_node(RangeTblFunction, cell)->funcexpr;

			if (IsA(call, FuncExpr) &&
				castNode(FuncExpr, call)->funcid >= FirstNormalObjectId)
				return true;
		}
	return IsA(node, ForeignScanState) ||
		   (IsA(node, CustomScanState) &&
			((CustomScanState *) node)->custom_ps == NIL);
}

static bool
add_step(PlanState *node, void *context)
{
	Walk *walk = context;

	if (node == walk->leaf)
		return false;
	if (may_read_whole_table(node, walk))
		walk->time += pages_of(node) + 2 * rows_of(node) * GS_ROW_TIME;
	else if (is_opaque(node) && !depends_on_row(node, walk))
		walk->time = INFINITY;
	else if (IsA(node, NestLoopState) &&
			 ((NestLoop *) node->plan)->nestParams != NIL)
	{
		Walk inner = *walk;

		inner.time = GS_PROBE_TIME;
		add_step(innerPlanState(node), &inner);
		if (most_rows(outerPlanState(node), walk) > 1)
			walk->time += most_rows(outerPlanState(node), walk) * inner.time;
	}
	return planstate_tree_walker(node, add_step, walk);
}

double
gap_longest_step(PlanState *plan, List *subplans, PlanState *leaf)
{
	Walk walk = {.leaf = leaf};
	List *plans = list_make1(plan);
	ListCell *cell;

	add_subplan_params(&walk, subplans);
	foreach(cell, subplans)
		plans = list_append_unique_ptr(
			plans, lfirst_node(SubPlanState, cell)->planstate);
	foreach(cell, plans)
		add_row_params(lfirst(cell), &walk);
	foreach(cell, plans)
		add_step(lfirst(cell), &walk);
	list_free(plans);
	bms_free(walk.row_params);
	return walk.time;
}

static bool
add_hashed_params(PlanState *node, void *context)
{
	Bitmapset **params = context;
	ListCell *cell;

	foreach(cell, node->subPlan)
	{
		SubPlanState *subquery = lfirst_node(SubPlanState, cell);

		if (subquery->subplan->useHashTable)
			*params =
				bms_add_members(*params, subquery->planstate->plan->extParam);
	}
	return planstate_tree_walker(node, add_hashed_params, params);
}

Bitmapset *
gap_hashed_params(PlanState *node)
{
	Bitmapset *params = NULL;

	if (node->state->es_subplanstates != NIL)
		add_hashed_params(node, &params);
	return params;
}
