/*
 * aggregates.h
 *		Recognizes aggregates that need only the first rows in random order.
 */
#ifndef GAP_AGGREGATES_H
#define GAP_AGGREGATES_H

#include "nodes/pathnodes.h"

/*
 * For reservoir_agg() or approx_count(), if it is the query's only
 * aggregate.
 */
extern void gap_rewrite_aggregate(PlannerInfo *root, RelOptInfo *input,
								  RelOptInfo *grouped);

#endif /* GAP_AGGREGATES_H */
