/*
 * meter.h
 *		What one candidate has cost, and what one may cost.
 */
#ifndef GAP_METER_H
#define GAP_METER_H

#include "nodes/execnodes.h"

/* Measures pages, and the rows that some nodes handle. */
typedef struct GapMeter
{
	List *nodes;
	double start;
} GapMeter;

/* Watches a plan and its subplans, but not "leaf" or what is below it. */
extern void gap_meter_watch(GapMeter *meter, PlanState *plan, PlanState *leaf);

/* The time since the start, in the budget's unit. */
extern void gap_meter_start(GapMeter *meter);
extern double gap_meter_read(const GapMeter *meter);

/*
 * The most time that these plans may take for one row from "leaf", as for
 * building a hash table.  It cannot be broken off, so it must be affordable
 * beforehand.  Lookups by that row's own values are left out, as PostgreSQL's
 * plan does as much for the row.  The result may be infinite.
 */
extern double gap_longest_step(PlanState *plan, List *subplans,
							   PlanState *leaf);

/*
 * The parameters that the hashed subqueries in and below a node depend on.
 *
 * A subquery that is in both plans has two hash tables, but one mark to say
 * that a parameter has changed.  Whichever is rebuilt first clears the mark,
 * and the other goes stale.  So once one of these parameters changes, only
 * PostgreSQL's plan may be run.
 */
extern Bitmapset *gap_hashed_params(PlanState *node);

#endif /* GAP_METER_H */
