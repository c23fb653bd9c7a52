/*
 * shuffle_path.h
 *		The paths that race PostgreSQL's for rows in random order.
 */
#ifndef GAP_SHUFFLE_PATH_H
#define GAP_SHUFFLE_PATH_H

#include "plan/util/request.h"

/*
 * Makes a path to take the place of "replaced".  "rival" is PostgreSQL's path
 * for the rows, in any order, with the request's target.
 */
extern GapReason gap_shuffle_path(PlannerInfo *root, const GapRequest *request,
								  Path *replaced, Path *rival, Path **path);

/* The same, for the Agg of approx_count(). */
extern GapReason gap_count_path(PlannerInfo *root, const GapRequest *request,
								AggPath *replaced, Path **path);

#endif /* GAP_SHUFFLE_PATH_H */
