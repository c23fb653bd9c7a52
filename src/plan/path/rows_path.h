/*
 * rows_path.h
 *		What the paths of GapShuffle, GapGroups and GapCut have in common.
 */
#ifndef GAP_ROWS_PATH_H
#define GAP_ROWS_PATH_H

#include "nodes/extensible.h"

#include "plan/util/request.h"

/* All that goes into such a node's plan. */
typedef struct GapNodePath
{
	CustomPath base;
	const CustomScanMethods *node;
	PathTarget *columns; /* of its scan tuple */
	List *private;
	List *expressions;
	List *having;
	Cost spared; /* that of PostgreSQL's path, if the node skips pages */
} GapNodePath;

/* Copies the rows, costs, order and columns of "like".  Not parallel safe. */
extern GapNodePath *gap_node_path(const CustomScanMethods *node,
								  RelOptInfo *rel, const Path *like,
								  List *children);

/*
 * The same, for a node that has a GapRowsSpec.  "cuts" and "lazy" are the
 * fields of that spec.
 */
extern GapNodePath *gap_rows_path(const CustomScanMethods *node,
								  const GapRequest *request, const Path *like,
								  List *children, bool cuts, bool lazy);

/*
 * Completes the gap_rows_path() of a GapShuffle or a GapGroups, and sets *path
 * to it.  Fails, and leaves *path alone, if the node could not recognize a row
 * that it has found among those of PostgreSQL's plan.
 */
extern GapReason gap_finish_racing_path(PlannerInfo *root,
										const GapRequest *request,
										GapNodePath *node, Path **path);

/* The target for our own plan, which leaves the key to the node. */
extern PathTarget *gap_keyless_target(const GapRequest *request);

#endif /* GAP_ROWS_PATH_H */
