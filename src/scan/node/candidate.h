/*
 * candidate.h
 *		A GapCandidate: the place where a GapShuffle's rows enter their joins.
 *
 * Its child reads rungs, and is run by the GapShuffle.  The child's last three
 * columns are a row's table, its ctid and a place for its key.
 */
#ifndef GAP_CANDIDATE_H
#define GAP_CANDIDATE_H

#include "nodes/execnodes.h"

/* The node will return this row once, if it passes the node's conditions. */
extern void gap_offer_candidate(PlanState *node, TupleTableSlot *row);

#endif /* GAP_CANDIDATE_H */
