/*
 * nodes.h
 *		Our custom scans, as the planner needs to know them.
 */
#ifndef GAP_NODES_H
#define GAP_NODES_H

#include "executor/executor.h"
#include "nodes/extensible.h"

/* Above a Sample Scan, to share it out among processes. */
#define GAP_SAMPLE_NAME "GapSample"
extern const CustomScanMethods gap_sample_methods;

/* Above anything, to return the same rows until a parameter changes. */
#define GAP_ONCE_NAME "GapOnce"
extern const CustomScanMethods gap_once_methods;

/* In place of a table's scan, to read a Bernoulli sample; see skip_scan.h. */
#define GAP_SKIP_NAME "GapSkipScan"
extern const CustomScanMethods gap_skip_methods;

/* In place of a sort by random(); see shuffle.h. */
#define GAP_SHUFFLE_NAME "GapShuffle"
extern const CustomScanMethods gap_shuffle_methods;

static inline void
gap_register_nodes(void)
{
	RegisterCustomScanMethods(&gap_sample_methods);
	RegisterCustomScanMethods(&gap_once_methods);
	RegisterCustomScanMethods(&gap_skip_methods);
	RegisterCustomScanMethods(&gap_shuffle_methods);
}

/* Makes the state of a node, whose struct starts with a CustomScanState. */
static inline Node *
gap_node_state(Size size, const CustomExecMethods *methods)
{
	CustomScanState *state = palloc0(size);

	NodeSetTag(state, T_CustomScanState);
	state->methods = methods;
	return (Node *) state;
}

/* The executor leaves the rescan of a custom scan's children to it. */
static inline void
gap_rescan_child(CustomScanState *node, PlanState *child)
{
	if (node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(child, node->ss.ps.chgParam);
	if (child->chgParam == NULL)
		ExecReScan(child);
}

#endif /* GAP_NODES_H */
