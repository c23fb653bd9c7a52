/*
 * plan_check.h
 *		The last check that a plan samples what the query asked it to.
 */
#ifndef GAP_PLAN_CHECK_H
#define GAP_PLAN_CHECK_H

#include "nodes/execnodes.h"

/* Raises an error if any other node reads a table under one of our clauses. */
extern void gap_check_plan(PlanState *top);

#endif /* GAP_PLAN_CHECK_H */
