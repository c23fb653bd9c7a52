/*
 * condition_paths.h
 *		Paths that read only the pages on which a random choice of rows falls.
 */
#ifndef GAP_CONDITION_PATHS_H
#define GAP_CONDITION_PATHS_H

#include "plan/util/request.h"

/* Changes the table's paths.  The reason is that of the cheapest. */
extern GapReason gap_serve_condition(PlannerInfo *root, RelOptInfo *rel,
									 const GapCondition *condition);

#endif /* GAP_CONDITION_PATHS_H */
