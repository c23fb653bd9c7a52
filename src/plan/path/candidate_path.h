/*
 * candidate_path.h
 *		The path by which a shuffle reads its driving table.
 */
#ifndef GAP_CANDIDATE_PATH_H
#define GAP_CANDIDATE_PATH_H

#include "nodes/pathnodes.h"

/*
 * A copy of the table with these columns, whose one path is a GapCandidate.
 * Where "rival" reads a member through an index, the rungs use the same.
 */
extern RelOptInfo *gap_candidate_rel(PlannerInfo *root, RelOptInfo *table,
									 PathTarget *target, Path *rival);

/* The paths directly below one, as far as they may lead to a table's scan. */
extern List *gap_subpaths(Path *path);

/* The scans in a path, by range table index. */
extern Path **gap_table_scans(PlannerInfo *root, Path *path);

#endif /* GAP_CANDIDATE_PATH_H */
