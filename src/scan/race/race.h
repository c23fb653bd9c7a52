/*
 * race.h
 *		Finds a query's rows in random order by rungs, until they lose to
 *		PostgreSQL's own plan.
 */
#ifndef GAP_RACE_H
#define GAP_RACE_H

#include "utils/tuplestore.h"

#include "scan/race/key_sort.h"
#include "scan/race/sources.h"

typedef struct GapRace
{
	CustomScanState *node;
	ExprState
		*condition; /* on the node's scan tuple, for either plan's rows */
	GsRungs rungs;
	GsRng keys;
	bool started;
	bool lost;

	/* Our side. */
	PlanState
		*joins; /* gives a candidate's row of the result, if it has one */
	PlanState *candidate;
	List *spine; /* the nodes from there up to "joins" */
	GapSources sources;
	GapKeySort *sort;
	GapMeter meter;
	double longest_step; /* negative until it is needed */
	GsRung rung;		 /* "high" is 0 between rungs */
	GsWork reading;		 /* what the rung really took, until it is over */

	/* PostgreSQL's side. */
	PlanState *rival;
	bool rival_has_our_rows; /* or does it aggregate them? */
	GapCertainty certainty;
	Tuplestorestate *kept; /* the rows that it has given so far */
	TupleTableSlot *kept_row;
	Size kept_bytes;
	bool rival_ended;
	double seen; /* the pages that it has read */
	double seen_at_first_row;

	/* For EXPLAIN, over all rescans. */
	int64 rung_count;
	double pages_before;
} GapRace;

/* The plans must have been initialized. */
extern void gap_race_init(GapRace *race, CustomScanState *node,
						  PlanState *joins, PlanState *rival,
						  bool rival_has_our_rows, ExprState *condition);
extern void gap_race_rescan(GapRace *race);
extern void gap_race_end(GapRace *race);

/*
 * The next row, whose key is then rungs.covered.  NULL if there are no more,
 * or if the race is lost; the rows that are left then have keys above that.
 */
extern TupleTableSlot *gap_race_next(GapRace *race, double wanted);

/* Loses the race, and forgets that any keys have been covered. */
extern void gap_race_forfeit(GapRace *race);

/* A GapRowFeed: every row of PostgreSQL's plan, once the race is lost. */
extern TupleTableSlot *gap_race_rival_row(void *race);

/* The pages that rungs and entries have taken, over all rescans. */
extern double gap_race_pages(const GapRace *race);

#endif /* GAP_RACE_H */
