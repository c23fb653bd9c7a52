/*
 * skip_paths.h
 *		Paths that read only the pages on which a random choice of rows falls.
 */
#ifndef GAP_SKIP_PATHS_H
#define GAP_SKIP_PATHS_H

#include "nodes/pathnodes.h"

/* Below this many pages, finding a better plan takes longer than the scan. */
#define GAP_MIN_PAGES_TO_SKIP 32

extern bool gap_is_random(Node *node);

/* Could a GapSkipScan take the place of the paths that this table has? */
extern bool gap_can_skip_pages(PlannerInfo *root, RelOptInfo *rel);

/* A scan for one rung of a shuffle, costed for this rate. */
extern Path *gap_rung_path(RelOptInfo *rel, double rate);

/* Adds paths for a condition gap_filter(p), or if allowed, random() < p. */
extern void gap_add_filter_paths(PlannerInfo *root, RelOptInfo *rel,
								 bool rewrite_random);

#endif /* GAP_SKIP_PATHS_H */
