/*
 * chance.h
 *		Tells whether a query asks for random rows at all.
 *
 * This is broader than what can be rewritten, so that a query which keeps
 * PostgreSQL's plan gets a reason.  Every statement pays for these tests.
 */
#ifndef GAP_CHANCE_H
#define GAP_CHANCE_H

#include "nodes/pathnodes.h"

/* Does this stage of the query level put its rows in a random order? */
extern bool gap_sorts_by_chance(PlannerInfo *root, UpperRelationKind stage);

/* Is the level's own ORDER BY by random(), and not by a subquery's column? */
extern bool gap_has_random_sort_key(PlannerInfo *root);

/* Does one of the relation's conditions, or of its joins', use random()? */
extern bool gap_filters_by_chance(const RelOptInfo *rel);

#endif /* GAP_CHANCE_H */
