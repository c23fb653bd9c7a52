/*
 * join_order.h
 *		Keeps a sample that is drawn in a join from seeing other tables' rows.
 */
#ifndef GAP_JOIN_ORDER_H
#define GAP_JOIN_ORDER_H

#include "optimizer/paths.h"

/* Joins the relations with "search", in stages if a sample needs that. */
extern RelOptInfo *gap_join_samples_first(PlannerInfo *root, List *rels,
										  join_search_hook_type search);

#endif /* GAP_JOIN_ORDER_H */
