/*
 * subqueries.h
 *		Moves a part of a statement to a query level of its own.
 */
#ifndef GAP_SUBQUERIES_H
#define GAP_SUBQUERIES_H

#include "nodes/pathnodes.h"

/* Is the level that is being planned a CTE? */
extern bool gap_is_cte(const PlannerInfo *root);

/* Makes it "WITH sample AS MATERIALIZED (itself) SELECT * FROM sample". */
extern void gap_materialize(Query *level);

/*
 * Replaces a table by a subquery that reads it, and returns that.  NULL if the
 * level needs more of the table than its columns, or if the table's clause
 * refers to anything else.
 */
extern Query *gap_table_to_subquery(Query *level, Index rti);

#endif /* GAP_SUBQUERIES_H */
