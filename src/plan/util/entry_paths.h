/*
 * entry_paths.h
 *		Paths through the user's indexes, of which only the entries are read.
 */
#ifndef GAP_ENTRY_PATHS_H
#define GAP_ENTRY_PATHS_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

#include "scan/race/source.h"

/* The bitmap path for the very entries that this scan finds, or NULL. */
extern Path *gap_same_entries(PlannerInfo *root, RelOptInfo *rel, Path *scan);
extern GapRival gap_rival_kind(const Path *scan);

/*
 * The best bitmap path for the table's conditions, or NULL.  PostgreSQL's plan
 * does not use it, so it may have to be one that can be broken off.
 */
extern Path *gap_other_entries(PlannerInfo *root, RelOptInfo *rel,
							   bool must_step);

/*
 * The cheapest Index Scan of one index whose pathkeys start with these, or
 * NULL.  "rival" is PostgreSQL's scan of the table.  Pathkeys describe the
 * rows that pass all the conditions, so its entries may be in another order.
 */
extern IndexPath *gap_ordered_entries(PlannerInfo *root, IndexOptInfo *index,
									  List *pathkeys, Path *rival);

/* The one index that a scan reads, or NULL. */
extern IndexPath *gap_only_index(Path *scan);

/* Strips the plan made of one of these paths to what finds the entries. */
extern Plan *gap_entries_plan(Plan *plan);

/* Is an unordered scan at this level sure to be run to its end? */
extern bool gap_reads_all(PlannerInfo *root);

/* The children of a BitmapAnd or a BitmapOr; NIL for any other path. */
extern List *gap_bitmap_arms(Path *tree);

#endif /* GAP_ENTRY_PATHS_H */
