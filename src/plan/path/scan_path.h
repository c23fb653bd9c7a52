/*
 * scan_path.h
 *		The path and the plan of either GapSkipScan.
 */
#ifndef GAP_SCAN_PATH_H
#define GAP_SCAN_PATH_H

#include "plan/util/request.h"

/*
 * Describes PostgreSQL's scan of a table, given the path for the entries that
 * we will read, which may be NULL.  Fails if we could draw from nothing.
 */
extern GapReason gap_describe_scan(PlannerInfo *root, Path *rival,
								   Path *entries, bool same_entries,
								   GapScanSpec *spec);

/* A source for a race, with these columns. */
extern Path *gap_source_path(Path *rival, Path *entries, PathTarget *target,
							 const GapSourceSpec *spec);

/* Stands in for "rival", which becomes its first child. */
extern Path *gap_condition_path(Path *rival, Path *entries,
								const GapCondition *condition,
								const GapShareSpec *spec);

#endif /* GAP_SCAN_PATH_H */
