/*
 * sample_node.c
 *		A custom scan that does for a sample scan what that cannot do itself.
 *
 * Only a parallel-aware node is given shared memory, and a Sample Scan cannot
 * be one.  Nor can it add to what EXPLAIN shows.  So this node sits above it,
 * connects it to a GapSharedScan in a parallel plan, names its index, and
 * passes its rows through untouched.  Visibility, row security, SERIALIZABLE
 * and system columns all remain the Sample Scan's business.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "scan/node/explain.h"
#include "scan/node/nodes.h"
#include "scan/method/page_scan.h"

typedef struct SampleNode
{
	CustomScanState base;
	PlanState *child;
	GapScan *scan; /* a GapPageScan, in a parallel plan */
} SampleNode;

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	SampleNode *state = (SampleNode *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	PlanState *below;

	state->child = ExecInitNode(linitial(plan->custom_plans), estate, eflags);
	node->custom_ps = list_make1(state->child);

	/* A condition without variables puts a Result above the scan. */
	below = state->child;
	while (!IsA(below, SampleScanState))
		below = outerPlanState(below);
	state->scan = castNode(SampleScanState, below)->tsm_state;

	/* WHERE CURRENT OF looks here for the row. */
	node->ss.ss_ScanTupleSlot = ((ScanState *) below)->ss_ScanTupleSlot;

	/* Our parent compiles its expressions for the kind of slot we declare. */
	node->ss.ps.resultops =
		ExecGetResultSlotOps(state->child, &node->ss.ps.resultopsfixed);
	node->ss.ps.resultopsset = true;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	return ExecProcNode(((SampleNode *) node)->child);
}

static void
end_scan(CustomScanState *node)
{
	ExecEndNode(((SampleNode *) node)->child);
}

static void
rescan(CustomScanState *node)
{
	gap_rescan_child(node, ((SampleNode *) node)->child);
}

static Size
estimate_shared(CustomScanState *node pg_attribute_unused(),
				ParallelContext *context pg_attribute_unused())
{
	return sizeof(GapSharedScan);
}

static void
initialize_shared(CustomScanState *node,
				  ParallelContext *context pg_attribute_unused(), void *memory)
{
	GapPageScan *scan = (GapPageScan *) ((SampleNode *) node)->scan;

	scan->shared = memory;
	scan->shared->fresh_key = scan->base.clause->fresh_key;
	pg_atomic_init_u64(&scan->shared->next_page, 0);
	pg_atomic_init_u32(&scan->shared->bound, 0);
}

static void
attach_worker(CustomScanState *node, shm_toc *toc pg_attribute_unused(),
			  void *memory)
{
	((GapPageScan *) ((SampleNode *) node)->scan)->shared = memory;
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	gap_explain_bounds(((SampleNode *) node)->scan->bounds, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SAMPLE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.EstimateDSMCustomScan = estimate_shared,
	.InitializeDSMCustomScan = initialize_shared,
	.ReInitializeDSMCustomScan = initialize_shared,
	.InitializeWorkerCustomScan = attach_worker,
	.ExplainCustomScan = explain_scan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(SampleNode), &exec_methods);
}

const CustomScanMethods gap_sample_methods = {
	.CustomName = GAP_SAMPLE_NAME,
	.CreateCustomScanState = create_state,
};
