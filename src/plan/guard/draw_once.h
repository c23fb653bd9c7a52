/*
 * draw_once.h
 *		Keeps a plan from repeating a draw, or sharing one between calls.
 */
#ifndef GAP_DRAW_ONCE_H
#define GAP_DRAW_ONCE_H

#include "nodes/pathnodes.h"

/*
 * Does scanning this base relation draw a sample, apart from its conditions?
 */
extern bool gap_rel_draws(PlannerInfo *root, RelOptInfo *rel);

/* Leaves the relation only with paths that remember their rows. */
extern void gap_draw_once(RelOptInfo *rel);

/* For when the paths of each kind of relation are complete. */
extern void gap_protect_base_rel(PlannerInfo *root, RelOptInfo *rel,
								 RangeTblEntry *rte);
extern void gap_protect_join(PlannerInfo *root, RelOptInfo *rel,
							 List *clauses);
extern void gap_protect_subquery(PlannerInfo *root, RelOptInfo *rel);

#endif /* GAP_DRAW_ONCE_H */
