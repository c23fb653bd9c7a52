/*
 * guards.h
 *		What PostgreSQL's index keeps from a table's other conditions.
 *
 * If PostgreSQL's plan reads a table through an index, its other conditions
 * see only the rows that the index finds.  One of them may fail on any other
 * row.  So a row that we draw from the table first has to pass the guard: the
 * very tests that the index stands for.  The other conditions then follow in
 * PostgreSQL's own order, which has row security first.
 */
#ifndef GAP_GUARDS_H
#define GAP_GUARDS_H

#include "nodes/pathnodes.h"

/* The guard of one of PostgreSQL's scans, as a list of tests in order. */
extern List *gap_guard_of(Path *scan);

/* Might it raise an error that PostgreSQL's scan does not? */
extern bool gap_guard_may_fail(Path *scan);

/* Does a row that passes that guard pass this condition too? */
extern bool gap_guard_implies(Path *scan, RestrictInfo *condition);

/* Is it safe and cheap to put any row of the table to these tests? */
extern bool gap_suits_any_row(PlannerInfo *root, List *tests);

#endif /* GAP_GUARDS_H */
