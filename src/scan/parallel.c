/*
 * parallel.c
 *		A custom scan that shares out the chunks of a sample scan.
 *
 * Only a parallel-aware node is given shared memory, and a Sample Scan cannot
 * be one.  So this node sits above it, connects it to a GapSharedScan, and
 * passes its rows through untouched.  Visibility, row security, SERIALIZABLE,
 * system columns and EXPLAIN all remain the Sample Scan's business.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/extensible.h"
#include "optimizer/optimizer.h"

#include "scan/page_scan.h"
#include "scan/parallel.h"

#define NODE_NAME "GapSample"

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
	PlanState *child = ((ParallelScan *) node)->child;

	if (node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(child, node->ss.ps.chgParam);
	if (child->chgParam == NULL)
		ExecReScan(child);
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
	.CustomName = NODE_NAME,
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
	ParallelScan *state = palloc0(sizeof(ParallelScan));

	NodeSetTag(state, T_CustomScanState);
	state->base.methods = &exec_methods;
	return (Node *) state;
}

static const CustomScanMethods scan_methods = {
	.CustomName = NODE_NAME,
	.CreateCustomScanState = create_state,
};

/*
 * The child has the same target list and applies all the clauses.  As we do
 * not offer to project, the planner will not change our list.
 */
static Plan *
create_custom_plan(PlannerInfo *root pg_attribute_unused(),
				   RelOptInfo *rel pg_attribute_unused(),
				   CustomPath *path pg_attribute_unused(), List *tlist,
				   List *clauses pg_attribute_unused(), List *children)
{
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = tlist;
	plan->custom_scan_tlist = copyObject(tlist);
	plan->custom_plans = children;
	plan->methods = &scan_methods;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = NODE_NAME,
	.PlanCustomPath = create_custom_plan,
};

/* The planner's own reckoning, which it does not export. */
static double
effective_processes(int workers)
{
	double leader = 1 - 0.3 * workers;

	return workers + (parallel_leader_participation ? Max(leader, 0) : 0);
}

Path *
gap_parallel_path(const Path *serial, int workers, Cost disk_cost)
{
	CustomPath *path = makeNode(CustomPath);
	Path *child = makeNode(Path);
	double processes = effective_processes(workers);
	Cost undivided = serial->startup_cost + disk_cost;

	/* As for a sequential scan, the processes share the CPU work alone. */
	*child = *serial;
	child->parallel_safe = true;
	child->parallel_workers = workers;
	child->rows = clamp_row_est(serial->rows / processes);
	child->total_cost =
		undivided + (serial->total_cost - undivided) / processes;

	path->path = *child;
	path->path.type = T_CustomPath;
	path->path.pathtype = T_CustomScan;
	path->path.parallel_aware = true;
	path->custom_paths = list_make1(child);
	path->methods = &path_methods;
	return &path->path;
}

void
gap_register_parallel_scan(void)
{
	RegisterCustomScanMethods(&scan_methods);
}
