/*
 * query_marks.h
 *		Changes to a Query, before planning, that leave its meaning as it is.
 */
#ifndef GAP_QUERY_MARKS_H
#define GAP_QUERY_MARKS_H

#include "nodes/parsenodes.h"

/* Makes sure that planning a stored copy of the query loads the library. */
extern void gap_mark_arguments(Query *query);

/* Makes sure that the planner does not copy a subquery that draws a sample. */
extern void gap_mark_volatile_levels(Query *query);

/* Marks this level, whatever it holds. */
extern void gap_mark_volatile(Query *query);

#endif /* GAP_QUERY_MARKS_H */
