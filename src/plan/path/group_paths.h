/*
 * group_paths.h
 *		Paths that give each group in random order, cut at n.
 */
#ifndef GAP_GROUP_PATHS_H
#define GAP_GROUP_PATHS_H

#include "plan/util/request.h"

/*
 * Makes a path to take the place of a Sort or an Incremental Sort.  If the
 * result is not GAP_OK, no page can be skipped.  There may be a path all the
 * same, which sorts fewer rows.
 */
extern GapReason gap_sorted_groups_path(PlannerInfo *root,
										const GapRequest *request,
										SortPath *replaced, Path **path);

/* The same, for the input of an Agg of reservoirs, which may be sorted. */
extern GapReason gap_reservoir_groups_path(PlannerInfo *root,
										   const GapRequest *request,
										   Path *replaced, bool sorted,
										   Path **path);

/* Drops the rows that fail the request's FILTER from a partial path. */
extern Path *gap_filtered_path(const GapRequest *request, Path *input);

#endif /* GAP_GROUP_PATHS_H */
