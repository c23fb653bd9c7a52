/*
 * replan.h
 *		Plans a query's scans and joins again, with changes to one table's
 *		scan.
 */
#ifndef GAP_REPLAN_H
#define GAP_REPLAN_H

#include "optimizer/paths.h"

typedef struct GapReplan
{
	RelOptInfo *table;
	PathTarget *target;		/* the result's columns; see gap_replan_target() */
	List *extra_conditions; /* on the table alone, to apply after its own */
	join_search_hook_type search;
} GapReplan;

/* The tables that hold a relation's rows and have not been pruned. */
extern List *gap_live_members(PlannerInfo *root, RelOptInfo *rel);

/* The variables that these expressions need, then the table's OID and ctid. */
extern PathTarget *gap_replan_target(PlannerInfo *root, RelOptInfo *table,
									 List *expressions);

/* The best path that reads the table by rungs, costed for this rate. */
extern Path *gap_replan_rung(PlannerInfo *root, const GapReplan *replan,
							 double rate);

/* The best path that reads all of it, as PostgreSQL would. */
extern Path *gap_replan_full(PlannerInfo *root, const GapReplan *replan);

#endif /* GAP_REPLAN_H */
