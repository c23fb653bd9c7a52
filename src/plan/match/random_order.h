/*
 * random_order.h
 *		Recognizes the queries that want only the first rows in random order.
 */
#ifndef GAP_RANDOM_ORDER_H
#define GAP_RANDOM_ORDER_H

#include "nodes/pathnodes.h"

/* ORDER BY [g,] random() LIMIT n */
extern void gap_rewrite_order(PlannerInfo *root, RelOptInfo *input,
							  RelOptInfo *ordered);

/* row_number() OVER ([PARTITION BY g] ORDER BY random()) <= n */
extern void gap_rewrite_window(PlannerInfo *root, RelOptInfo *input,
							   RelOptInfo *numbered);

/* DISTINCT ON (g) ... ORDER BY g, random() */
extern void gap_rewrite_distinct(PlannerInfo *root, RelOptInfo *input,
								 RelOptInfo *distinct);

#endif /* GAP_RANDOM_ORDER_H */
