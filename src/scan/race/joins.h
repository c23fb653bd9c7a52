/*
 * joins.h
 *		Puts one candidate to the query's joins, to get its row of the result.
 */
#ifndef GAP_JOINS_H
#define GAP_JOINS_H

#include "nodes/extensible.h"

/* The state of a GapCandidate, the node that hands the row to the joins. */
typedef struct GapCandidateScan
{
	CustomScanState base;
	TupleTableSlot *row;
	bool returned;
} GapCandidateScan;

typedef struct GapJoins
{
	PlanState *plan; /* the GapCandidate itself, if there is no join */
	GapCandidateScan *leaf;
	List *spine; /* the nodes from there up to "plan" */
} GapJoins;

/* The leaf is the plan's node that has these methods. */
extern void gap_joins_init(GapJoins *joins, PlanState *plan,
						   const CustomScanMethods *leaf);

static inline bool
gap_joins_are_none(const GapJoins *joins)
{
	return joins->plan == &joins->leaf->base.ss.ps;
}

/* The one row that this row of the driving table gives, or NULL. */
extern TupleTableSlot *gap_joins_run(GapJoins *joins, TupleTableSlot *row);

/* The GapCandidate's own work: its row once, and again after a rescan. */
extern TupleTableSlot *gap_candidate_next(CustomScanState *node);
extern void gap_candidate_rescan(CustomScanState *node);

#endif /* GAP_JOINS_H */
