/*
 * work.h
 *		How much a plan has done, may do, and is certain to do.
 */
#ifndef GAP_WORK_H
#define GAP_WORK_H

#include "nodes/execnodes.h"

#include "core/rungs.h"

/* Measures pages, and the rows that a plan's nodes handle. */
typedef struct GapMeter
{
	List *nodes;
	double pages;
	double rows;
} GapMeter;

/* Watches this plan and its subplans, but nothing below "leaf". */
extern void gap_meter_watch(GapMeter *meter, PlanState *plan, PlanState *leaf);
extern void gap_meter_start(GapMeter *meter);
extern GsWork gap_meter_read(const GapMeter *meter);

/*
 * The time that the plan may take for one row from "leaf", if it has to read
 * every table that it does not just probe.  That cannot be broken off.
 */
extern double gap_longest_step(PlanState *plan, PlanState *leaf);

/* What is known about a plan that would be run to its end. */
typedef struct GapCertainty
{
	PlanState *plan;

	/* By range table index. */
	double *table_pages; /* negative until looked up */
	double *index_pages; /* of its index scan, with the heap pages named */
	bool *active;		 /* has it escaped pruning? */

	bool has_rows;
	bool may_stop;		/* so that only the index scans' pages count? */
	bool rescan;		/* does it have the rows that it cached before? */
	Bitmapset *changed; /* the parameters that have changed since */
	int most_processes; /* a result */
} GapCertainty;

extern void gap_certainty_init(GapCertainty *certainty, PlanState *plan);

/* For the node's rescan. */
extern void gap_certainty_rescan(GapCertainty *certainty, Bitmapset *changed);

/* The pages that the plan reads at least. */
extern double gap_certain_pages(GapCertainty *certainty);

#endif /* GAP_WORK_H */
