/*
 * driver.h
 *		Finds the table whose rows can drive a query, one at a time.
 */
#ifndef GAP_DRIVER_H
#define GAP_DRIVER_H

#include "nodes/pathnodes.h"

/* A table's members one level down, or all the way, that were not pruned. */
extern List *gap_live_children(PlannerInfo *root, const RelOptInfo *rel);
extern List *gap_live_members(PlannerInfo *root, RelOptInfo *rel);

/* Is every row of the join made from a row of this relation? */
extern bool gap_is_in_every_row(PlannerInfo *root, const RelOptInfo *rel);

/* The pages of a table and its members, or 0 if one of them cannot skip. */
extern double gap_skippable_pages(PlannerInfo *root, RelOptInfo *rel);

/* Where a table's primary key is among these expressions, from 0, or NIL. */
extern List *gap_key_positions(PlannerInfo *root, const RelOptInfo *rel,
							   List *expressions);

/*
 * The largest table of which each row gives at most one row of the join, or if
 * "grouped", one of the query's groups.  NULL if there is none.
 */
extern RelOptInfo *gap_choose_driver(PlannerInfo *root, bool grouped);

#endif /* GAP_DRIVER_H */
