/*
 * roll_call.c
 *		Follows the executor's nodes down to the scans of some tables.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"

#include "scan/heap/compat.h"
#include "scan/race/roll_call.h"

typedef struct RollCall
{
	const Bitmapset *tables;
	Bitmapset *found;
	Bitmapset *loop_params; /* that the nested loops above have yet to set */
} RollCall;

static bool
scans_one_of(const PlanState *node, const Bitmapset *tables)
{
	return (IsA(node, SeqScanState) || IsA(node, IndexScanState) ||
			IsA(node, IndexOnlyScanState) || IsA(node, BitmapHeapScanState)) &&
		   bms_is_member((int) ((Scan *) node->plan)->scanrelid, tables);
}

static bool
list_scans(PlanState *node, void *context)
{
	RollCall *call = context;

	if (!scans_one_of(node, call->tables))
		return planstate_tree_walker(node, list_scans, call);
	call->found =
		bms_add_member(call->found, (int) ((Scan *) node->plan)->scanrelid);
	return false;
}

Bitmapset *
gap_tables_in_plan(PlanState *rival, const Bitmapset *tables)
{
	RollCall call = {.tables = tables};

	list_scans(rival, &call);
	return call.found;
}

/* Another extension's node may start its children only when it needs them. */
static bool
hides_children(const PlanState *node)
{
	return IsA(node, CustomScanState) &&
		   ((const CustomScanState *) node)->custom_ps == NIL &&
		   ((CustomScan *) node->plan)->custom_plans != NIL;
}

static bool
may_lead_to_scan(PlanState *node, void *context)
{
	return scans_one_of(node, ((RollCall *) context)->tables) ||
		   hides_children(node) ||
		   planstate_tree_walker(node, may_lead_to_scan, context);
}

/* These return true if the answer cannot be told. */
static bool visit(PlanState *node, void *context);

static bool
visit_gate(ResultState *gate, RollCall *call)
{
	ExprContext *context = gate->ps.ps_ExprContext;

	/* A subquery there has not yet heard of any parameter that has changed. */
	if (gate->ps.subPlan != NIL ||
		bms_overlap(gate->ps.plan->extParam, call->loop_params))
		return true;
	return ExecQualAndReset(gate->resconstantqual, context) &&
		   visit(outerPlanState(gate), call);
}

static bool
visit_partitions(PlanState **children, int count, PartitionPruneState *pruning,
				 RollCall *call)
{
	bool prunes = pruning != NULL && pruning->do_exec_prune &&
				  !bms_overlap(pruning->execparamids, call->loop_params);
	Bitmapset *left = prunes ? gap_unpruned_children(pruning) : NULL;
	bool unsure = false;

	for (int i = 0; i < count && !unsure; i++)
		if (!prunes || bms_is_member(i, left))
			unsure = visit(children[i], call);
	bms_free(left);
	return unsure;
}

static bool
visit_loop(PlanState *loop, RollCall *call)
{
	Bitmapset *outside = call->loop_params;
	bool unsure = visit(outerPlanState(loop), call);
	ListCell *cell;

	call->loop_params = bms_copy(outside);
	foreach(cell, ((NestLoop *) loop->plan)->nestParams)
		call->loop_params = bms_add_member(
			call->loop_params, lfirst_node(NestLoopParam, cell)->paramno);
	unsure = unsure || visit(innerPlanState(loop), call);
	bms_free(call->loop_params);
	call->loop_params = outside;
	return unsure;
}

static bool
visit(PlanState *node, void *context)
{
	RollCall *call = context;

	if (scans_one_of(node, call->tables))
		return list_scans(node, call);
	if (hides_children(node))
		return true;

	/* The gates and the pruning of other tables are none of our business. */
	if (!may_lead_to_scan(node, call))
		return false;
	if (IsA(node, ResultState) &&
		((ResultState *) node)->resconstantqual != NULL)
		return visit_gate((ResultState *) node, call);
	if (IsA(node, AppendState))
		return visit_partitions(((AppendState *) node)->appendplans,
								((AppendState *) node)->as_nplans,
								((AppendState *) node)->as_prune_state, call);
	if (IsA(node, MergeAppendState))
		return visit_partitions(((MergeAppendState *) node)->mergeplans,
								((MergeAppendState *) node)->ms_nplans,
								((MergeAppendState *) node)->ms_prune_state,
								call);
	if (IsA(node, NestLoopState))
		return visit_loop(node, call);
	return planstate_tree_walker(node, visit, call);
}

bool
gap_tables_to_read(PlanState *rival, const Bitmapset *tables,
				   Bitmapset **present)
{
	RollCall call = {.tables = tables};
	bool unsure = visit(rival, &call);

	*present = call.found;
	return !unsure;
}
