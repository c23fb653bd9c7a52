/*
 * condition.h
 *		Recognizes a table of which only a random share is wanted.
 */
#ifndef GAP_CONDITION_H
#define GAP_CONDITION_H

#include "plan/util/request.h"

/* gap_filter(p), and if "rewrite_random", random() < p and BERNOULLI too. */
extern GapReason gap_match_condition(PlannerInfo *root, RelOptInfo *rel,
									 bool rewrite_random,
									 GapCondition *condition);

#endif /* GAP_CONDITION_H */
