/*
 * sweep.c
 *		Goes through a sorted pool, and refills it from a bitmap if need be.
 */
#include "postgres.h"

#include "scan/race/sweep.h"

/* Only a single source keeps its bitmap, as each may take all of work_mem. */
bool
gap_can_sweep(const GapEntryTurns *entries, const GapDraw *draw)
{
	return draw->pool != NULL && entries->all_indexed &&
		   (draw->pool->rate == 1 ||
			(entries->sources->count == 1 &&
			 entries->sources->present[0]->entries->bitmap != NULL));
}

void
gap_sweep_start(GapSweep *sweep, GapEntryTurns *entries, GapDraw *draw)
{
	*sweep = (GapSweep){entries, draw, 0, entries->pool.rate < 1};
	if (sweep->refills)
	{
		gap_entries_rewind(entries->sources->present[0]->entries);
		gap_pool_start(&entries->pool, 1);
	}
	gap_pool_sort(&entries->pool);
}

static bool
refill(GapSweep *sweep)
{
	GapEntries *bitmap = sweep->entries->sources->present[0]->entries;
	GapPool *pool = &sweep->entries->pool;

	if (!sweep->refills)
		return false;
	gap_pool_empty(pool);
	sweep->position = 0;
	while (gap_entries_are_open(bitmap) && gap_pool_has_room(pool))
		gap_pool_read(pool, bitmap, 0, GAP_ENTRIES_STRIDE);
	return pool->count > 0;
}

TupleTableSlot *
gap_sweep_next(GapSweep *sweep)
{
	TupleTableSlot *row = NULL;

	while (row == NULL &&
		   (sweep->position < sweep->entries->pool.count || refill(sweep)))
	{
		if (sweep->position == 0 || gap_draw_needs_rung(sweep->draw))
			gap_draw_sweep(sweep->draw, sweep->position);
		sweep->position++;
		row = gap_draw_try(sweep->draw);
	}
	return row;
}
