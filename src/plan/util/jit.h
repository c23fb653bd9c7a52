/*
 * jit.h
 *		Spares a statement JIT compilation that only PostgreSQL's plan needs.
 *
 * Our paths have the costs of those that they replace, so that the plan around
 * them stays PostgreSQL's.  But a high cost turns on JIT, which takes far
 * longer than finding a few rows does.
 */
#ifndef GAP_JIT_H
#define GAP_JIT_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

/* Before a statement is planned.  Returns what gap_decide_jit() needs. */
extern Cost gap_begin_counting_costs(void);

/* For each node of the finished plan that is likely to spare this cost. */
extern void gap_note_spared_cost(PlannerInfo *root, Cost cost);

extern void gap_decide_jit(PlannedStmt *statement, Cost saved);

#endif /* GAP_JIT_H */
