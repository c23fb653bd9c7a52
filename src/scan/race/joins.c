/*
 * joins.c
 *		Restarts the nodes above a GapCandidate, and no others.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"

#include "scan/heap/restart.h"
#include "scan/race/joins.h"
#include "scan/store/rows.h"

typedef struct Search
{
	GapJoins *joins;
	const CustomScanMethods *methods;
} Search;

/* A subquery with a shuffle of its own would have been volatile. */
static bool
find_leaf(PlanState *node, void *context)
{
	Search *search = context;

	if (IsA(node, CustomScanState) &&
		((CustomScan *) node->plan)->methods == search->methods)
		search->joins->leaf = (GapCandidateScan *) node;
	else if (!planstate_tree_walker(node, find_leaf, search))
		return false;
	search->joins->spine = lappend(search->joins->spine, node);
	return true;
}

void
gap_joins_init(GapJoins *joins, PlanState *plan, const CustomScanMethods *leaf)
{
	Search search = {joins, leaf};

	*joins = (GapJoins){.plan = plan};
	if (!find_leaf(plan, &search))
		elog(ERROR, "a GapShuffle has no GapCandidate");
}

/*
 * A node that caches its input looks only at whether a parameter below it has
 * changed, and a custom scan cannot have a parameter of its own.  So each node
 * above the candidate is told.  The other tables' hash tables are kept.
 */
static void
restart(GapJoins *joins)
{
	ListCell *cell;

	foreach(cell, joins->spine)
		gap_restart_when_run(lfirst(cell));
}

TupleTableSlot *
gap_joins_run(GapJoins *joins, TupleTableSlot *row)
{
	joins->leaf->row = row;
	joins->leaf->returned = false;
	if (!gap_joins_are_none(joins))
		restart(joins);
	row = ExecProcNode(joins->plan);
	return TupIsNull(row) ? NULL : row;
}

TupleTableSlot *
gap_candidate_next(CustomScanState *node)
{
	GapCandidateScan *candidate = (GapCandidateScan *) node;

	if (candidate->returned)
		return NULL;
	candidate->returned = true;
	return gap_row_as_is(node->ss.ss_ScanTupleSlot, candidate->row);
}

void
gap_candidate_rescan(CustomScanState *node)
{
	((GapCandidateScan *) node)->returned = false;
}
