/*
 * group_index.h
 *		Finds an index whose entries come in the order of a request's groups.
 */
#ifndef GAP_GROUP_INDEX_H
#define GAP_GROUP_INDEX_H

#include "plan/util/request.h"

extern List *gap_group_pathkeys(PlannerInfo *root, const GapRequest *request);

/*
 * A source for the table that PostgreSQL's scan reads, or NULL.  "target" is
 * the request's, in terms of that table.
 */
extern Path *gap_group_source(PlannerInfo *root, const GapRequest *request,
							  Path *rival, PathTarget *target);

#endif /* GAP_GROUP_INDEX_H */
