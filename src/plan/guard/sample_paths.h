/*
 * sample_paths.h
 *		Plans the scans of tables under our TABLESAMPLE methods.
 *
 * Each of these does nothing for any other relation.
 */
#ifndef GAP_SAMPLE_PATHS_H
#define GAP_SAMPLE_PATHS_H

#include "nodes/pathnodes.h"

/* Before the table is sized or expanded. */
extern void gap_prepare_sampled_table(PlannerInfo *root, RelOptInfo *rel);

/* Once PostgreSQL has made its paths. */
extern void gap_adjust_sample_paths(PlannerInfo *root, RelOptInfo *rel,
									RangeTblEntry *rte);

/* Once all its members are known. */
extern void gap_note_sampled_table(PlannerInfo *root, RelOptInfo *rel,
								   RangeTblEntry *rte);

#endif /* GAP_SAMPLE_PATHS_H */
