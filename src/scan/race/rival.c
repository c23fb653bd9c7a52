/*
 * rival.c
 *		Keeps the rows of PostgreSQL's plan in a tuplestore, until they are
 *		needed.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"

#include "scan/heap/heap_page.h"
#include "scan/race/rival.h"
#include "scan/store/rows.h"

void
gap_rival_init(GapRivalRun *rival, PlanState *plan, bool takes_turns,
			   int filter_column)
{
	*rival = (GapRivalRun){.plan = plan,
						   .takes_turns = takes_turns,
						   .filter_column = filter_column};
	rival->kept_row = ExecInitExtraTupleSlot(
		plan->state, ExecGetResultType(plan), &TTSOpsMinimalTuple);
}

void
gap_rival_reset(GapRivalRun *rival)
{
	ExecClearTuple(rival->kept_row);
	if (rival->kept_bytes > 0)
		tuplestore_clear(rival->kept);
	rival->kept_bytes = 0;
	rival->ended = false;
	rival->pages = rival->pages_to_first_row = 0;
}

void
gap_rival_end(GapRivalRun *rival)
{
	ExecClearTuple(rival->kept_row);
	if (rival->kept != NULL)
		tuplestore_end(rival->kept);
}

static TupleTableSlot *
run(GapRivalRun *rival)
{
	TupleTableSlot *row = rival->ended ? NULL : ExecProcNode(rival->plan);

	rival->ended = TupIsNull(row);
	return rival->ended ? NULL : row;
}

/* Turns end before the kept rows would spill to disk, which would be slow. */
bool
gap_rival_can_take_turn(const GapRivalRun *rival)
{
	return rival->takes_turns && !rival->ended &&
		   rival->kept_bytes < (Size) work_mem * 1024 / 2;
}

void
gap_rival_take_turn(GapRivalRun *rival, double pages)
{
	double start = gap_pages_so_far() - rival->pages;

	if (rival->kept == NULL)
		rival->kept = tuplestore_begin_heap(false, false, work_mem);
	do
	{
		TupleTableSlot *row = run(rival);

		if (row != NULL && gap_row_passes(row, rival->filter_column))
		{
			rival->kept_bytes += gap_row_bytes(row);
			tuplestore_puttupleslot(rival->kept, row);
		}
		rival->pages = gap_pages_so_far() - start;
		if (rival->pages_to_first_row == 0)
			rival->pages_to_first_row = rival->pages;
	} while (rival->pages < pages && gap_rival_can_take_turn(rival));
}

TupleTableSlot *
gap_rival_next(GapRivalRun *rival)
{
	TupleTableSlot *row = rival->kept_row;

	if (rival->kept_bytes > 0 &&
		tuplestore_gettupleslot(rival->kept, true, false, row))
		return row;
	do
		row = run(rival);
	while (row != NULL && !gap_row_passes(row, rival->filter_column));
	return row;
}
