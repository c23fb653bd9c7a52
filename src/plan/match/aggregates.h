/*
 * aggregates.h
 *		Recognizes aggregates that need only the first rows in random order.
 */
#ifndef GAP_AGGREGATES_H
#define GAP_AGGREGATES_H

#include "plan/util/request.h"

/* For reservoir_agg() or approx_count(), as the query's only aggregate. */
extern GapReason gap_match_aggregate(PlannerInfo *root, GapRequest *request);

#endif /* GAP_AGGREGATES_H */
