/*
 * random_order.h
 *		Recognizes the queries that want only the first rows of a shuffle.
 */
#ifndef GAP_RANDOM_ORDER_H
#define GAP_RANDOM_ORDER_H

#include "optimizer/paths.h"

/* ORDER BY random() LIMIT n */
extern void gap_add_order_path(PlannerInfo *root, RelOptInfo *input,
							   RelOptInfo *ordered,
							   join_search_hook_type search);

/* SELECT reservoir_agg(x, k) */
extern void gap_add_reservoir_path(PlannerInfo *root, RelOptInfo *input,
								   RelOptInfo *grouped,
								   join_search_hook_type search);

#endif /* GAP_RANDOM_ORDER_H */
