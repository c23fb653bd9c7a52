/*
 * members.h
 *		A table and its partitions or children, as the planner has them.
 */
#ifndef GAP_MEMBERS_H
#define GAP_MEMBERS_H

#include "nodes/pathnodes.h"

/* The relations that hold a table's rows, and that have not been pruned. */
extern List *gap_live_members(PlannerInfo *root, RelOptInfo *rel);

/* A target for the table, in terms of one of its members. */
extern PathTarget *gap_member_target(PlannerInfo *root, PathTarget *target,
									 RelOptInfo *member);

/* At most how many scans share a budget's free pages with this one. */
extern int gap_sibling_count(PlannerInfo *root, const RelOptInfo *member);

/* Could a scan of each of these members keep a page pinned at once? */
extern bool gap_can_pin_all(PlannerInfo *root, List *members);

/* Is every row of the join made from a row of this relation? */
extern bool gap_is_in_every_row(PlannerInfo *root, const RelOptInfo *rel);

/* Are this member's rows just those in its own heap pages? */
extern bool gap_is_plain_heap(PlannerInfo *root, RelOptInfo *member);

/* The paths directly below one, as far as they may lead to a table's scan. */
extern List *gap_subpaths(Path *path);

#endif /* GAP_MEMBERS_H */
