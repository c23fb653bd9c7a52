/*
 * condition.h
 *		Recognizes a table of which only a random share is wanted.
 */
#ifndef GAP_CONDITION_H
#define GAP_CONDITION_H

#include "plan/util/request.h"

/*
 * gap_filter(p), random() < p and BERNOULLI.  The last two are declined for
 * "obstacle", unless that is GAP_OK.
 */
extern GapReason gap_match_condition(PlannerInfo *root, RelOptInfo *rel,
									 GapReason obstacle,
									 GapCondition *condition);

#endif /* GAP_CONDITION_H */
