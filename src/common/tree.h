/*
 * tree.h
 *		The tables under a TABLESAMPLE clause, as the planner sees them.
 */
#ifndef GAP_TREE_H
#define GAP_TREE_H

#include "nodes/pathnodes.h"

typedef struct GapTree
{
	PlannerInfo *root;
	Index top;	  /* the table that the query names */
	List *relids; /* it and all its descendants, pruned or not, locked */
	double rows;
} GapTree;

/* The range table index of the table that this one was expanded from. */
extern Index gap_tree_top(PlannerInfo *root, Index rti);

/*
 * The tree that a relation belongs to.  The first call must come before the
 * planner expands it.  Then a table that is listed here, and that the planner
 * does not scan, has been pruned rather than attached too late.
 */
extern GapTree *gap_planned_tree(PlannerInfo *root, Index rti);

#endif /* GAP_TREE_H */
