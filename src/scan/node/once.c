/*
 * once.c
 *		A custom scan that runs its child once for each set of parameters.
 *
 * plan/guard/draw_once.c says why.  Rows are taken from the child only as they
 * are asked for, and spill to disk past work_mem.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/memutils.h"

#include "scan/node/nodes.h"
#include "scan/store/replay.h"

typedef struct OnceScan
{
	CustomScanState base;
	GapReplay replay;
} OnceScan;

static TupleTableSlot *
next_from_child(CustomScanState *node)
{
	return ExecProcNode(linitial(node->custom_ps));
}

static bool
has_record_column(Node *node, void *context)
{
	if (node != NULL && IsA(node, Var))
		return castNode(Var, node)->vartype == RECORDOID &&
			   castNode(Var, node)->varno != OUTER_VAR;
	return expression_tree_walker(node, has_record_column, context);
}

/*
 * EXPLAIN can name the fields of a subquery's record column only at the node
 * that scans the subquery.  So send it on to our child, whose columns are the
 * same as ours.
 *
 * Only EXPLAIN reads what this changes.  It cannot be done while planning, as
 * the planner's last step needs the columns as they are, and no hook of ours
 * follows that step in the query that loads the library.
 */
static void
refer_records_to_child(CustomScan *plan)
{
	ListCell *cell;

	foreach(cell, plan->custom_scan_tlist)
	{
		TargetEntry *column = lfirst_node(TargetEntry, cell);
		MemoryContext caller;

		if (!has_record_column((Node *) column->expr, NULL))
			continue;
		caller = MemoryContextSwitchTo(GetMemoryChunkContext(column));
		outerPlan(plan) = linitial(plan->custom_plans);
		column->expr = (Expr *) makeVarFromTargetEntry(OUTER_VAR, column);
		MemoryContextSwitchTo(caller);
	}
}

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	refer_records_to_child((CustomScan *) node->ss.ps.plan);
	gap_init_child(node, 0, eflags & ~EXEC_FLAG_REWIND);
	gap_replay_init(&((OnceScan *) node)->replay, node, next_from_child,
					eflags);

	/* A remembered row has no address for WHERE CURRENT OF to find. */
	node->ss.ss_currentRelation = NULL;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	return gap_replay_next(&((OnceScan *) node)->replay);
}

static void
end_scan(CustomScanState *node)
{
	gap_replay_end(&((OnceScan *) node)->replay);
	ExecEndNode(linitial(node->custom_ps));
}

static void
rescan(CustomScanState *node)
{
	if (!gap_replay_rescan(&((OnceScan *) node)->replay))
		gap_rescan_child(node, linitial(node->custom_ps));
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_ONCE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(OnceScan), &exec_methods);
}

const CustomScanMethods gap_once_methods = {
	.CustomName = GAP_ONCE_NAME,
	.CreateCustomScanState = create_state,
};
