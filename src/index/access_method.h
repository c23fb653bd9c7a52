/*
 * access_method.h
 *		The access method's callbacks that other files define or look for.
 */
#ifndef GAP_ACCESS_METHOD_H
#define GAP_ACCESS_METHOD_H

#include "access/amapi.h"
#include "nodes/execnodes.h"

extern IndexBuildResult *gap_build_index(Relation heap, Relation index,
										 IndexInfo *info);
extern void gap_complete_index(Relation index);
extern void gap_build_empty_index(Relation index);

extern bool gap_index_insert(Relation index, Datum *values, bool *isnull,
							 ItemPointer root, Relation heap,
							 IndexUniqueCheck unique, bool unchanged,
							 IndexInfo *info);

/* The planner's entry for an index has this, which tells ours from others. */
extern void gap_index_cost(struct PlannerInfo *root, struct IndexPath *path,
						   double loops, Cost *startup, Cost *total,
						   Selectivity *selectivity, double *correlation,
						   double *pages);

#endif /* GAP_ACCESS_METHOD_H */
