/*
 * once.c
 *		A custom scan that runs its child once for each set of parameters.
 *
 * plan/guard/draw_once.c says why.  Rows are taken from the child only as they
 * are asked for, and spill to disk past work_mem.
 */
#include "postgres.h"

#include "executor/executor.h"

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

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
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
