/*
 * sample_node.c
 *		A custom scan that shares out the chunks of a sample scan.
 *
 * Only a parallel-aware node is given shared memory, and a Sample Scan cannot
 * be one.  So this node sits above it, connects it to a GapSharedScan, and
 * passes its rows through untouched.  Visibility, row security, SERIALIZABLE,
 * system columns and EXPLAIN all remain the Sample Scan's business.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "scan/nodes.h"
#include "scan/page_scan.h"

typedef struct ParallelScan
{
	CustomScanState base;
	PlanState *child;
	GapPageScan *scan;
} ParallelScan;

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	ParallelScan *state = (ParallelScan *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	PlanState *below;

	state->child = ExecInitNode(linitial(plan->custom_plans), estate, eflags);
	node->custom_ps = list_make1(state->child);

	/* A condition without variables puts a Result above the scan. */
	below = state->child;
	while (!IsA(below, SampleScanState))
		below = outerPlanState(below);
	state->scan = castNode(SampleScanState, below)->tsm_state;

	/* Our parent compiles its expressions for the kind of slot we declare. */
	node->ss.ps.resultops =
		ExecGetResultSlotOps(state->child, &node->ss.ps.resultopsfixed);
	node->ss.ps.resultopsset = true;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	return ExecProcNode(((ParallelScan *) node)->child);
}

static void
end_scan(CustomScanState *node)
{
	ExecEndNode(((ParallelScan *) node)->child);
}

static void
rescan(CustomScanState *node)
{
	gap_rescan_child(node, ((ParallelScan *) node)->child);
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
	GapPageScan *scan = ((ParallelScan *) node)->scan;

	scan->shared = memory;
	scan->shared->fresh_key = scan->base.clause->fresh_key;
	pg_atomic_init_u64(&scan->shared->next_page, 0);
	pg_atomic_init_u32(&scan->shared->bound, 0);
}

static void
attach_worker(CustomScanState *node, shm_toc *toc pg_attribute_unused(),
			  void *memory)
{
	((ParallelScan *) node)->scan->shared = memory;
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
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(ParallelScan), &exec_methods);
}

const CustomScanMethods gap_sample_methods = {
	.CustomName = GAP_SAMPLE_NAME,
	.CreateCustomScanState = create_state,
};
