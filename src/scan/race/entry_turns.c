/*
 * entry_turns.c
 *		Goes through the sources in order, with one index open at a time.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/race/entry_turns.h"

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

void
gap_entry_turns_start(GapEntryTurns *turns)
{
	turns->reading = 0;
	turns->time = 0;
	turns->usable = false;
	turns->slots_allowed = turns->all_indexed = true;
	turns->all_index_only = turns->all_fetch = true;
	for (int i = 0; i < turns->sources->count; i++)
	{
		const GapSource *source = turns->sources->present[i];
		bool index_only = source->spec.scan.rival == GAP_RIVAL_INDEX_ONLY;

		turns->usable |= source->entries != NULL;
		turns->slots_allowed &= !source->spec.scan.entries_only;
		turns->all_indexed &= source->entries != NULL;
		turns->all_index_only &= index_only && source->base.ss.ps.qual == NULL;
		turns->all_fetch &= !index_only;
	}
	gap_pool_start(&turns->pool, 1);
	find_unread_source(turns);
}

/*
 * Returns what is to be charged.  Where PostgreSQL's scan reads the same
 * entries, it spends far longer on each, so only the pages are at stake.
 */
static double
read_stride(GapEntryTurns *turns, GapSource *source)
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
		gap_pool_read(&turns->pool, entries, turns->reading,
					  GAP_ENTRIES_STRIDE);
	} while (entries->stage == GAP_ENTRIES_WALKING);
	gap_entries_end_turn(entries);

	turns->usable = entries->stage != GAP_ENTRIES_USELESS;
	if (!gap_entries_are_open(entries) && turns->sources->count > 1)
		gap_entries_close(entries);
	time = gap_entries_time(entries) - time;
	turns->time += time;
	return source->spec.scan.rival == GAP_RIVAL_OTHER
			   ? time
			   : entries->index_pages - pages;
}

double
gap_entry_turns_take(GapEntryTurns *turns, double time, bool any_bitmap)
{
	GapSource *source = gap_entry_turns_next(turns);
	double end = turns->time + time;
	double charge = 0;

	do
	{
		CHECK_FOR_INTERRUPTS();
		charge += read_stride(turns, source);
		find_unread_source(turns);
		source = gap_entry_turns_next(turns);
	} while (source != NULL && turns->time < end &&
			 (any_bitmap || gap_entries_can_step(source->entries)));
	return charge;
}
