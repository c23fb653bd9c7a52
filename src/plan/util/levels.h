/*
 * levels.h
 *		Tells a query of one level from one of several.
 */
#ifndef GAP_LEVELS_H
#define GAP_LEVELS_H

#include "nodes/parsenodes.h"

/* Far cheaper than a walk of the query, which every statement would pay. */
static inline bool
gap_has_subqueries(const Query *query)
{
	ListCell *cell;

	foreach(cell, query->rtable)
		if (lfirst_node(RangeTblEntry, cell)->rtekind == RTE_SUBQUERY)
			return true;
	return query->hasSubLinks || query->cteList != NIL;
}

#endif /* GAP_LEVELS_H */
