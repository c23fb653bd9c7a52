/*
 * skip_paths.h
 *		Paths that read only the pages on which a random choice of rows falls.
 */
#ifndef GAP_SKIP_PATHS_H
#define GAP_SKIP_PATHS_H

#include "nodes/pathnodes.h"

/* Below this many pages, finding a better plan takes longer than the scan. */
#define GAP_MIN_PAGES_TO_SKIP 32

/* Could a GapSkipScan take the place of the paths that this table has? */
extern bool gap_can_skip_pages(PlannerInfo *root, RelOptInfo *rel);

/*
 * A scan for the rungs of a shuffle.  PostgreSQL's own scan of the table and
 * the path for the entries may be NULL.  If it is "unfiltered", a node above
 * applies the table's conditions.
 */
extern Path *gap_rung_scan_path(RelOptInfo *rel, const Path *rival,
								Path *entries, bool same_entries,
								bool unfiltered);

/*
 * Lets the table's paths skip for gap_filter(p), or if allowed, for random() <
 * p or BERNOULLI.
 */
extern void gap_make_paths_skip(PlannerInfo *root, RelOptInfo *rel,
								bool rewrite_random);

#endif /* GAP_SKIP_PATHS_H */
