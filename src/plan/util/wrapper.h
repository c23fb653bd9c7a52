/*
 * wrapper.h
 *		Paths and plans for custom scans that return their one child's rows.
 */
#ifndef GAP_WRAPPER_H
#define GAP_WRAPPER_H

#include "nodes/extensible.h"
#include "nodes/pathnodes.h"

/* With the child's costs, order, parameters and parallel safety. */
extern Path *gap_wrapper_path(RelOptInfo *rel, Path *child,
							  const CustomPathMethods *methods);

extern CustomScan *gap_wrapper_plan(RelOptInfo *rel, List *tlist,
									List *children,
									const CustomScanMethods *methods);

#endif /* GAP_WRAPPER_H */
