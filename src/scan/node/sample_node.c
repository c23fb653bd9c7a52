/*
 * sample_node.c
 *		A custom scan that does for a sample scan what that cannot do itself.
 *
 * Only a parallel-aware node is given shared memory, and a Sample Scan cannot
 * be one.  Nor can it add to what EXPLAIN shows.  So this node sits above it,
 * connects it to a GapSharedScan in a parallel plan, names its index, and
 * passes its rows through untouched.  Visibility, row security, SERIALIZABLE
 * and system columns all remain the Sample Scan's business.
 *
 * A second child, if there is one, finds the pages that can match.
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
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	SampleNode *state = (SampleNode *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	PlanState *below;

	state->child = gap_init_child(node, 0, eflags);
	below = gap_below_gate(state->child);
	state->scan = castNode(SampleScanState, below)->tsm_state;
	if (list_length(plan->custom_plans) > 1)
	{
		GapSampleSpec *spec = gap_read_spec(plan);

		gap_page_filter_init(&((GapPageScan *) state->scan)->filter,
							 gap_init_child(node, 1, gap_forward_only(eflags)),
							 spec->reads_all, spec->sharers);
	}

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
	GapScan *scan = ((SampleNode *) node)->scan;

	gap_explain_bounds(scan->bounds,
					   node->ss.ps.plan->parallel_aware &&
						   ((GapPageScan *) scan)->stream.design.slots == 0,
					   explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SAMPLE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = gap_end_children,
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
