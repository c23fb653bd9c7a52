/*
 * entry_turns.c
 *		Goes through the sources in order, with one index open at a time.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/race/entry_turns.h"

/*
 * The budget pays for less than one candidate for each page that PostgreSQL's
 * scan reads.  So it would be a waste to hold all the slots of a lossy bitmap.
 */
#define LEAST_LOSSY_POOL 1024
#define LOSSY_POOL_PER_PAGE 2

void
gap_entry_turns_init(GapEntryTurns *turns, GapSources *sources)
{
	*turns = (GapEntryTurns){.sources = sources};
	gap_pool_init(&turns->pool);
}

static void
find_unread_source(GapEntryTurns *turns)
{
	GapSource *source;

	while ((source = gap_entry_turns_next(turns)) != NULL &&
		   (source->entries == NULL ||
			source->entries->stage == GAP_ENTRIES_COMPLETE))
		turns->reading++;
}

static bool
suits_bitmap_sweep(const GapSource *source)
{
	if (source->entries != NULL)
		return !gap_entries_can_step(source->entries);
	return source->reader.nblocks < GS_LEAST_TABLE_PAGES;
}

void
gap_entry_turns_start(GapEntryTurns *turns)
{
	turns->reading = 0;
	turns->time = turns->heap_pages = 0;
	turns->usable = turns->lossy = false;
	turns->slots_allowed = turns->all_indexed = turns->all_step = true;
	turns->all_index_only = turns->all_fetch = turns->all_bitmaps = true;
	for (int i = 0; i < turns->sources->count; i++)
	{
		const GapSource *source = turns->sources->present[i];
		bool index_only = source->spec.scan.rival == GAP_RIVAL_INDEX_ONLY;

		turns->usable |= source->entries != NULL;
		turns->slots_allowed &= !source->spec.scan.entries_only;
		turns->all_indexed &= source->entries != NULL;
		turns->all_index_only &= index_only && source->base.ss.ps.qual == NULL;
		turns->all_fetch &= !index_only;
		turns->all_step &=
			source->entries == NULL || gap_entries_can_step(source->entries);
		turns->all_bitmaps &= suits_bitmap_sweep(source);
	}
	gap_pool_start(&turns->pool, 1);
	find_unread_source(turns);
}

/*
 * Returns what is to be charged.  Where PostgreSQL's scan reads the same
 * entries, it spends far longer on each, so only the pages are at stake.
 */
static double
read_stride(GapEntryTurns *turns, GapSource *source, bool keeps_bitmap)
{
	GapEntries *entries = source->entries;
	double pages = entries->index_pages;
	double time = gap_entries_time(entries);

	gap_entries_begin_turn(entries);
	if (entries->stage == GAP_ENTRIES_UNOPENED)
		gap_source_open_entries(source, turns->sources->count);

	/* Once a bitmap has been built, walking it reads no page. */
	do
	{
		gap_pool_make_room(&turns->pool);
		if (keeps_bitmap && entries->lossy)
			gap_pool_limit(&turns->pool,
						   LEAST_LOSSY_POOL +
							   LOSSY_POOL_PER_PAGE *
								   (turns->heap_pages + entries->heap_pages));
		gap_pool_read(&turns->pool, entries, turns->reading,
					  GAP_ENTRIES_STRIDE);
	} while (entries->stage == GAP_ENTRIES_WALKING);
	gap_entries_end_turn(entries);

	turns->usable = entries->stage != GAP_ENTRIES_USELESS;
	turns->lossy |= entries->lossy;
	if (!gap_entries_are_open(entries))
		turns->heap_pages += entries->heap_pages;

	/* PostgreSQL's plan too would keep the bitmap of every partition. */
	if (!gap_entries_are_open(entries) && turns->sources->count > 1 &&
		!keeps_bitmap)
		gap_entries_close(entries);
	time = gap_entries_time(entries) - time;
	turns->time += time;
	return source->spec.scan.rival == GAP_RIVAL_OTHER
			   ? time
			   : entries->index_pages - pages;
}

double
gap_entry_turns_take(GapEntryTurns *turns, double time, bool replaces_rival)
{
	GapSource *source = gap_entry_turns_next(turns);
	double end = turns->time + time;
	double charge = 0;

	do
	{
		CHECK_FOR_INTERRUPTS();
		charge +=
			read_stride(turns, source, replaces_rival && turns->all_bitmaps);
		find_unread_source(turns);
		source = gap_entry_turns_next(turns);
	} while (source != NULL && turns->time < end &&
			 (replaces_rival || gap_entries_can_step(source->entries)));
	return charge;
}
