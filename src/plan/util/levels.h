/*
 * levels.h
 *		Makes a query level, and tells how one relates to others.
 */
#ifndef GAP_LEVELS_H
#define GAP_LEVELS_H

#include "nodes/makefuncs.h"
#include "nodes/pathnodes.h"

/* A SELECT without columns, from this one item or from nothing. */
static inline Query *
gap_select_from(RangeTblEntry *item)
{
	Query *query = makeNode(Query);

	query->commandType = CMD_SELECT;
	query->canSetTag = true;
	query->jointree = makeFromExpr(NIL, NULL);
	if (item != NULL)
	{
		RangeTblRef *reference = makeNode(RangeTblRef);

		reference->rtindex = 1;
		query->rtable = list_make1(item);
		query->jointree->fromlist = list_make1(reference);
	}
	return query;
}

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

/* Does the Query or expression refer to a row from outside itself? */
extern bool gap_is_correlated(Node *node);

/* A planned level, and those of the subqueries in its FROM, at any depth. */
extern List *gap_levels_within(PlannerInfo *root);

#endif /* GAP_LEVELS_H */
