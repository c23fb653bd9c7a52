/*
 * candidate_path.h
 *		The path by which a race reads its driving table.
 */
#ifndef GAP_CANDIDATE_PATH_H
#define GAP_CANDIDATE_PATH_H

#include "plan/util/request.h"

/*
 * Makes a copy of the table with these columns, whose one path is a
 * GapCandidate.  Where "rival" reads a member through an index, so does it.
 */
extern GapReason gap_candidate_rel(PlannerInfo *root, RelOptInfo *table,
								   PathTarget *target, Path *rival,
								   RelOptInfo **copy);

/* The scans in a path, by range table index. */
extern Path **gap_table_scans(PlannerInfo *root, Path *path);

/* Is this a scan that a race can follow?  It may be NULL. */
extern bool gap_is_table_scan(const Path *scan);

#endif /* GAP_CANDIDATE_PATH_H */
