/*
 * rival.h
 *		Runs PostgreSQL's plan, in turns during a race and to its end after.
 *
 * A turn shows that the plan has more to do than was known.  Its rows are
 * kept, so a turn costs nothing if the plan goes on to win.
 */
#ifndef GAP_RIVAL_H
#define GAP_RIVAL_H

#include "nodes/execnodes.h"
#include "utils/tuplestore.h"

typedef struct GapRivalRun
{
	PlanState *plan;
	bool takes_turns;  /* not if it aggregates the rows, in one step */
	int filter_column; /* a row counts only if this is true */

	Tuplestorestate *kept;
	TupleTableSlot *kept_row;
	Size kept_bytes;
	bool ended;
	double pages;			   /* that it has read in its turns */
	double pages_to_first_row; /* 0 before its first turn */
} GapRivalRun;

extern void gap_rival_init(GapRivalRun *rival, PlanState *plan,
						   bool takes_turns, int filter_column);
extern void gap_rival_reset(GapRivalRun *rival);
extern void gap_rival_end(GapRivalRun *rival);

extern bool gap_rival_can_take_turn(const GapRivalRun *rival);

/* Runs it for one row, and on until it has read so many pages in all. */
extern void gap_rival_take_turn(GapRivalRun *rival, double pages);

/* Each of its rows, from the first, and then NULL. */
extern TupleTableSlot *gap_rival_next(GapRivalRun *rival);

#endif /* GAP_RIVAL_H */
