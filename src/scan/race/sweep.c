/*
 * sweep.c
 *		Goes through a sorted pool, and refills it from bitmaps if need be.
 *
 * A bitmap's lossy page takes one place in the refilled pool, and its visible
 * rows are listed all at once.  So does each page of a small partition that
 * has no entries.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/race/sweep.h"

static bool
pool_has_all(const GapEntryTurns *entries, const GapDraw *draw)
{
	return draw->pool != NULL && entries->all_indexed && draw->pool->rate == 1;
}

/* A sweep from bitmaps pays only once we have built one of them. */
static bool
has_bitmaps(const GapEntryTurns *entries)
{
	return entries->all_bitmaps && entries->time > 0;
}

bool
gap_can_sweep(const GapEntryTurns *entries, const GapDraw *draw)
{
	return pool_has_all(entries, draw) || has_bitmaps(entries);
}

void
gap_sweep_start(GapSweep *sweep, GapEntryTurns *entries, GapDraw *draw)
{
	*sweep = (GapSweep){.entries = entries, .draw = draw};
	if (has_bitmaps(entries) &&
		(entries->lossy || !pool_has_all(entries, draw)))
		gap_pool_start(&entries->pool, 1);
	else
	{
		sweep->source = entries->sources->count;
		gap_pool_sort(&entries->pool);
	}
}

/* Adds the source's next page to the pool, or returns false at its end. */
static bool
add_page(GapSweep *sweep)
{
	GapSources *sources = sweep->entries->sources;
	GapSource *source = sources->present[sweep->source];
	GapEntries *entries = source->entries;
	GapPool *pool = &sweep->entries->pool;

	if (entries == NULL)
	{
		if (sweep->pages_read == source->reader.nblocks)
			return false;
		gap_pool_add(pool, gap_address_in(sweep->source,
										  gap_address(sweep->pages_read,
													  GAP_WHOLE_PAGE, true)));
		return true;
	}

	if (entries->stage == GAP_ENTRIES_UNOPENED)
		gap_source_open_entries(source, sources->count);
	else if (sweep->pages_read == 0)
		gap_entries_rewind(entries);
	if (!gap_entries_next_page(entries))
		return false;
	gap_pool_offer_page(pool, &entries->page, sweep->source, true);
	return true;
}

static bool
refill(GapSweep *sweep)
{
	GapPool *pool = &sweep->entries->pool;

	gap_pool_empty(pool);
	sweep->position = 0;
	while (sweep->source < sweep->entries->sources->count &&
		   pool->count < GAP_POOL_BATCH)
	{
		CHECK_FOR_INTERRUPTS();
		if (add_page(sweep))
			sweep->pages_read++;
		else
		{
			sweep->source++;
			sweep->pages_read = 0;
		}
	}
	return pool->count > 0;
}

/* Gives the next entry's row, or lists the rows of a whole page. */
static TupleTableSlot *
try_next_address(GapSweep *sweep)
{
	GapSources *sources = sweep->entries->sources;
	GapAddress address;

	if (sweep->position == 0 || gap_draw_needs_rung(sweep->draw))
		gap_draw_sweep(sweep->draw, &sweep->entries->pool, sweep->position);
	sweep->position++;
	address = gap_draw_next_address(sweep->draw);
	if (gap_address_offset(address) != GAP_WHOLE_PAGE)
		return gap_sources_try(sources, address, true);

	gap_source_list_page(gap_sources_turn_to(sources, address),
						 gap_address_page(address), &sweep->rows);
	sweep->rows_tried = 0;
	return NULL;
}

TupleTableSlot *
gap_sweep_next(GapSweep *sweep)
{
	TupleTableSlot *row = NULL;

	while (row == NULL)
	{
		if (sweep->rows_tried < sweep->rows.count)
			row = gap_source_try_listed(
				sweep->entries->sources->last,
				sweep->rows.offsets[sweep->rows_tried++]);
		else if (sweep->position < sweep->entries->pool.count || refill(sweep))
			row = try_next_address(sweep);
		else
			break;
	}
	return row;
}
