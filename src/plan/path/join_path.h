/*
 * join_path.h
 *		The joins that turn one candidate into its row of the result.
 */
#ifndef GAP_JOIN_PATH_H
#define GAP_JOIN_PATH_H

#include "plan/util/request.h"

/*
 * Makes a path with this target that starts from a GapCandidate for the table.
 * "rival" is PostgreSQL's path for the same rows.
 */
extern GapReason gap_join_path(PlannerInfo *root, RelOptInfo *table,
							   PathTarget *target, Path *rival, Path **path);

#endif /* GAP_JOIN_PATH_H */
