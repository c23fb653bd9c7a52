/*
 * pushed_clauses.h
 *		Checks what has become of the join clauses that we gave a subquery.
 *
 * PostgreSQL never pushes a join clause into a subquery.  We do, so that the
 * subquery works on one candidate's rows.  The planner then moves the clause
 * as far down as it would move a comparison with a constant, and that is not
 * always safe.
 */
#ifndef GAP_PUSHED_CLAUSES_H
#define GAP_PUSHED_CLAUSES_H

#include "nodes/pathnodes.h"

/* The subquery must have been planned, and have its subplan_params. */
extern bool gap_pushed_clauses_are_safe(const RelOptInfo *subquery);

#endif /* GAP_PUSHED_CLAUSES_H */
