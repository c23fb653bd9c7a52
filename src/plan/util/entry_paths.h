/*
 * entry_paths.h
 *		Paths through the user's indexes, of which only the entries are read.
 */
#ifndef GAP_ENTRY_PATHS_H
#define GAP_ENTRY_PATHS_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

#include "scan/node/skip_scan.h"

/* The bitmap path for the very entries that this scan finds, or NULL. */
extern Path *gap_same_entries(PlannerInfo *root, RelOptInfo *rel, Path *scan);
extern GapRival gap_rival_kind(const Path *scan);

/*
 * The best bitmap path for the table's conditions, or NULL.  PostgreSQL's plan
 * does not use it, so it may have to be one that can be broken off.
 */
extern Path *gap_other_entries(PlannerInfo *root, RelOptInfo *rel,
							   bool must_step);

/* The cheapest Index Scan whose order starts with these keys, or NULL. */
extern IndexPath *gap_ordered_entries(PlannerInfo *root, RelOptInfo *rel,
									  List *pathkeys);

/* What a bitmap path has become.  Its lefttree finds the entries. */
extern Plan *gap_bitmap_scan(Plan *plan);

/* Is an unordered scan at this level sure to be run to its end? */
extern bool gap_reads_all(PlannerInfo *root);

#endif /* GAP_ENTRY_PATHS_H */
