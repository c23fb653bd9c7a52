/*
 * estimate_source.h
 *		Finds the sample that gap_estimate or gap_margin is to scale up.
 */
#ifndef GAP_ESTIMATE_SOURCE_H
#define GAP_ESTIMATE_SOURCE_H

#include "nodes/pathnodes.h"

#include "core/unit.h"

typedef struct GapEstimateSource
{
	Index rti; /* of the sampled table */
	GsScheme scheme;
	Expr *fraction; /* a float8 that is fixed while the query level runs */

	/* Do all its partitions pick the same positions? */
	bool aligned;
} GapEstimateSource;

/* Raises an error unless the call's query level has one usable sample. */
extern GapEstimateSource gap_estimate_source(PlannerInfo *root,
											 FuncExpr *call);

#endif /* GAP_ESTIMATE_SOURCE_H */
