/*
 * race.h
 *		Finds a query's rows in random order, until that loses to PostgreSQL's
 *		own plan.
 */
#ifndef GAP_RACE_H
#define GAP_RACE_H

#include "common/reasons.h"
#include "scan/race/certainty.h"

#include "scan/race/joins.h"
#include "scan/race/meter.h"
#include "scan/race/rival.h"
#include "scan/race/sweep.h"

typedef enum GapRaceStage
{
	GAP_RACE_UNSTARTED,
	GAP_RACE_RUNNING,
	GAP_RACE_EXHAUSTED, /* every row has been found */
	GAP_RACE_SWEEPING,	/* lost, but all the entries are at hand to finish */
	GAP_RACE_LOST		/* PostgreSQL's plan takes over */
} GapRaceStage;

typedef struct GapRace
{
	GapRaceStage stage;
	GapReason reason; /* why it was lost */
	GsBudget budget;
	int64 steps;
	double wanted; /* 0 if that is not known yet */
	double found;

	/* Our side. */
	GapSources sources;
	GapEntryTurns entries;
	GapDraw draw;
	GapJoins joins;
	int filter_column; /* of the joins' rows */
	GapMeter meter;
	double step_limit;	 /* what a candidate may take; negative at first */
	bool has_subqueries; /* in the conditions or columns of the sources */
	double slowest_try;	 /* the most that one has taken */
	double owed;		 /* for drawing the current rung */
	double draw_time;	 /* since the candidates last changed */
	double draw_found;
	GapSweep sweep;

	/* PostgreSQL's side. */
	GapRivalRun rival;
	GapCertainty certainty;
	double done; /* of its work, in its place or after the race */
	double pages_when_lost;

	/* Really read, where the budget also charges for time. */
	double pages;		/* by both sides, while the race ran */
	double entry_pages; /* a part of those */

	double pages_before; /* for EXPLAIN: in earlier scans */
} GapRace;

/*
 * The plans must have been initialized, but for the sources, which are the
 * children of the joins' leaf.
 */
extern void gap_race_init(GapRace *race, PlanState *joins,
						  const CustomScanMethods *leaf, PlanState *rival,
						  bool rival_has_our_rows, int filter_column,
						  int eflags);

/* The caller rescans the joins and the rival. */
extern void gap_race_rescan(GapRace *race, Bitmapset *changed);
extern void gap_race_end(GapRace *race);

/*
 * The next row, whose place is then draw.covered.  NULL if the race is no
 * longer running; any rows that are left then have places above that.
 */
extern TupleTableSlot *gap_race_next(GapRace *race, double wanted);

/* The node has what it needs for now, and lets go of its last row. */
extern void gap_race_pause(GapRace *race);

/* Leaves it all to PostgreSQL's plan, as if no place had been covered. */
extern void gap_race_forfeit(GapRace *race, GapReason reason);

/* Once the race is lost: each of the query's rows, found or not, then NULL. */
extern TupleTableSlot *gap_race_next_of_all(GapRace *race);

/* Once the race is lost: the pages that were read to no purpose. */
extern double gap_race_wasted_pages(const GapRace *race);

/* What has been spent beside PostgreSQL's plan, over all rescans. */
extern double gap_race_pages(const GapRace *race);

/* Does gapsample.debug_fall_back_after end a race at this step? */
extern bool gap_is_forced_to_fall_back(int64 step);

#endif /* GAP_RACE_H */
