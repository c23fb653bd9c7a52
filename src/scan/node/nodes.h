/*
 * nodes.h
 *		Our custom scans, as the planner needs to know them.
 */
#ifndef GAP_NODES_H
#define GAP_NODES_H

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "nodes/extensible.h"
#include "nodes/makefuncs.h"

#include "common/compat.h"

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

/* Below the joins of a GapShuffle's rungs; see candidate.h. */
#define GAP_CANDIDATE_NAME "GapCandidate"
extern const CustomScanMethods gap_candidate_methods;

/* Below a sort by groups and random(); see groups.h. */
#define GAP_CUT_NAME "GapCut"
extern const CustomScanMethods gap_cut_methods;

/* Above such a sort, to do without it where an index allows. */
#define GAP_GROUPS_NAME "GapGroups"
extern const CustomScanMethods gap_groups_methods;

static inline void
gap_register_nodes(void)
{
	RegisterCustomScanMethods(&gap_sample_methods);
	RegisterCustomScanMethods(&gap_once_methods);
	RegisterCustomScanMethods(&gap_skip_methods);
	RegisterCustomScanMethods(&gap_shuffle_methods);
	RegisterCustomScanMethods(&gap_candidate_methods);
	RegisterCustomScanMethods(&gap_cut_methods);
	RegisterCustomScanMethods(&gap_groups_methods);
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

static inline bool
gap_is_node(const PlanState *node, const CustomScanMethods *methods)
{
	return IsA(node, CustomScanState) &&
		   ((CustomScan *) node->plan)->methods == methods;
}

/* A node's spec is a struct, in a bytea that is first in custom_private. */
static inline Const *
gap_spec_constant(const void *spec, Size size)
{
	bytea *bytes = palloc(VARHDRSZ + size);

	SET_VARSIZE(bytes, VARHDRSZ + size);
	memcpy(VARDATA(bytes), spec, size);
	return makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(bytes),
					 false, false);
}

static inline void
gap_unpack_spec(List *custom_private, void *spec, Size size)
{
	Const *constant = linitial_node(Const, custom_private);

	memcpy(spec, VARDATA(DatumGetPointer(constant->constvalue)), size);
}

static inline void
gap_read_spec(const CustomScanState *node, void *spec, Size size)
{
	gap_unpack_spec(((CustomScan *) node->ss.ps.plan)->custom_private, spec,
					size);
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

/* Compiles one of the node's custom_exprs as a qual. */
static inline ExprState *
gap_init_condition(CustomScanState *node, int position)
{
	List *all = ((CustomScan *) node->ss.ps.plan)->custom_exprs;

	return ExecInitQual(make_ands_implicit(list_nth(all, position)),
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

#endif /* GAP_NODES_H */
