/*
 * rung_path.h
 *		The joins that turn one candidate into its row of the result.
 */
#ifndef GAP_RUNG_PATH_H
#define GAP_RUNG_PATH_H

#include "nodes/pathnodes.h"

/*
 * A path with this target that starts from a GapCandidate for the table, or
 * NULL.  "rival" is PostgreSQL's path for the same rows.
 */
extern Path *gap_rung_path(PlannerInfo *root, RelOptInfo *table,
						   PathTarget *target, Path *rival);

#endif /* GAP_RUNG_PATH_H */
