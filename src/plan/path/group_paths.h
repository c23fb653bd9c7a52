/*
 * group_paths.h
 *		Paths that give each group in random order, cut at n.
 */
#ifndef GAP_GROUP_PATHS_H
#define GAP_GROUP_PATHS_H

#include "plan/util/request.h"

/*
 * Takes the place of request->replaced, which is a sort of the input or the
 * input itself.  NULL if there is nothing to gain.
 */
extern Path *gap_groups_path(PlannerInfo *root, const GapRequest *request);

/* Applies the request's condition to a path that may be partial. */
extern Path *gap_filtered_path(const GapRequest *request, Path *input);

#endif /* GAP_GROUP_PATHS_H */
