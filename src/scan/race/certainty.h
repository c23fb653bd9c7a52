/*
 * certainty.h
 *		How many pages PostgreSQL's plan is certain to read.
 */
#ifndef GAP_CERTAINTY_H
#define GAP_CERTAINTY_H

#include "scan/race/sources.h"

/* What is known about a plan that would be run to its end. */
typedef struct GapCertainty
{
	PlanState *plan;
	bool may_stop; /* so that only the pages that entries name count? */

	/* By range table index. */
	double *table_pages;	   /* negative until looked up */
	const GapSource **sources; /* those that have passed the roll call */

	bool has_rows;		/* is it known to return a row? */
	bool rescanned;		/* may it have the rows that it cached before? */
	Bitmapset *changed; /* the parameters that have changed since */
	int processes;		/* that gap_certain_pages() found it to have */
} GapCertainty;

extern void gap_certainty_init(GapCertainty *certainty, PlanState *plan,
							   bool may_stop);

/* For each scan, after the roll call. */
extern void gap_certainty_start(GapCertainty *certainty,
								const GapSources *sources);

/* For a rescan of a node that has run. */
extern void gap_certainty_rescan(GapCertainty *certainty, Bitmapset *changed);

extern void gap_certainty_note_row(GapCertainty *certainty);

extern double gap_certain_pages(GapCertainty *certainty);

#endif /* GAP_CERTAINTY_H */
