/*
 * join_subquery.h
 *		Plans a subquery in FROM a second time, for a race's joins.
 */
#ifndef GAP_JOIN_SUBQUERY_H
#define GAP_JOIN_SUBQUERY_H

#include "nodes/pathnodes.h"

/*
 * A stand-in for the relation, or NULL.  Unless it is LATERAL already, it
 * takes the values that it is joined to from those of "outer".
 */
extern RelOptInfo *gap_replan_subquery(PlannerInfo *root, RelOptInfo *rel,
									   Relids outer);

#endif /* GAP_JOIN_SUBQUERY_H */
