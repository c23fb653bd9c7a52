/*
 * nodes.h
 *		Our custom scans, as the planner needs to know them.
 */
#ifndef GAP_NODES_H
#define GAP_NODES_H

#include "executor/executor.h"
#include "nodes/extensible.h"
#include "nodes/makefuncs.h"

#include "common/compat.h"
#include "scan/node/specs.h"

/* Above a Sample Scan, to share it out among processes. */
#define GAP_SAMPLE_NAME "GapSample"
extern const CustomScanMethods gap_sample_methods;

/* Above anything, to return the same rows until a parameter changes. */
#define GAP_ONCE_NAME "GapOnce"
extern const CustomScanMethods gap_once_methods;

/*
 * Two nodes go by this name in EXPLAIN: one in place of a scan with a random
 * condition, and one that fetches a race's candidates from a table.
 */
#define GAP_SKIP_NAME "GapSkipScan"
extern const CustomScanMethods gap_skip_methods;

/* So do two here: one in place of a sort by random(), and approx_count's. */
#define GAP_SHUFFLE_NAME "GapShuffle"
extern const CustomScanMethods gap_shuffle_methods;

/* Below a GapShuffle's joins, to hand them one row at a time. */
#define GAP_CANDIDATE_NAME "GapCandidate"
extern const CustomScanMethods gap_candidate_methods;

/* Below a sort by groups and random(), to spare it most rows. */
#define GAP_CUT_NAME "GapCut"
extern const CustomScanMethods gap_cut_methods;

/* Above such a sort, to do without it where an index allows. */
#define GAP_GROUPS_NAME "GapGroups"
extern const CustomScanMethods gap_groups_methods;

extern void gap_register_nodes(void);

/* Makes the state of a node, whose struct starts with a CustomScanState. */
static inline Node *
gap_node_state(Size size, const CustomExecMethods *methods)
{
	CustomScanState *state = palloc0(size);

	NodeSetTag(state, T_CustomScanState);
	state->methods = methods;
	return (Node *) state;
}

static inline bool
gap_is_node(const PlanState *node, const CustomScanMethods *methods)
{
	return IsA(node, CustomScanState) &&
		   ((CustomScan *) node->plan)->methods == methods;
}

/* The flags for a child that is read once, from start to end. */
static inline int
gap_forward_only(int eflags)
{
	return eflags & ~(EXEC_FLAG_REWIND | EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK);
}

static inline PlanState *
gap_init_child(CustomScanState *node, int position, int eflags)
{
	List *plans = ((CustomScan *) node->ss.ps.plan)->custom_plans;
	PlanState *child =
		ExecInitNode(list_nth(plans, position), node->ss.ps.state, eflags);

	node->custom_ps = lappend(node->custom_ps, child);
	return child;
}

/* One of the node's custom_exprs; specs.h names their positions. */
static inline Expr *
gap_expression(const CustomScanState *node, int position)
{
	return list_nth(((CustomScan *) node->ss.ps.plan)->custom_exprs, position);
}

static inline ExprState *
gap_init_expression(CustomScanState *node, int position)
{
	return ExecInitExpr(gap_expression(node, position), &node->ss.ps);
}

static inline ExprState *
gap_init_condition(CustomScanState *node, int position)
{
	return ExecInitQual(make_ands_implicit(gap_expression(node, position)),
						&node->ss.ps);
}

static inline void
gap_end_children(CustomScanState *node)
{
	ListCell *cell;

	foreach(cell, node->custom_ps)
		ExecEndNode(lfirst(cell));
}

/* A condition without variables puts a Result above a scan. */
static inline PlanState *
gap_below_gate(PlanState *node)
{
	while (IsA(node, ResultState))
		node = outerPlanState(node);
	return node;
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

static inline void
gap_rescan_children(CustomScanState *node)
{
	ListCell *cell;

	foreach(cell, node->custom_ps)
		gap_rescan_child(node, lfirst(cell));
}

#endif /* GAP_NODES_H */
