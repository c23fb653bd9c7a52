/*
 * sources.c
 *		Moves each table's rungs from its slots to its index's entries.
 *
 * Either gives a Bernoulli sample of the table's matching rows, so a table can
 * change over between any two rungs, and without the others.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"

#include "common/arguments.h"
#include "scan/race/sources.h"

/* In page reads: a rung's own time, and that for each of these in it. */
#define RUNG_TIME 2
#define SCAN_TIME 0.25
#define SKIPPED_PAGE_TIME (0.01 / GS_CHUNK_PAGES)
#define BITMAP_PAGE_TIME 0.005

#define MIN_CAPACITY 512

static bool
attach_scans(PlanState *node, void *order)
{
	GapSkipScan *scan = gap_as_rung_scan(node);

	if (scan == NULL)
		return planstate_tree_walker(node, attach_scans, order);
	scan->order = order;
	return false;
}

void
gap_sources_init(GapSources *sources, PlanState *plan)
{
	*sources = (GapSources){.plan = plan};
	attach_scans(plan, &sources->order);
}

void
gap_sources_take_rung(GapSources *sources, double low, double high)
{
	sources->order.low = low;
	sources->order.high = high;
	sources->order.key = gap_fresh_key();
	ExecReScan(sources->plan);
}

static Index
rti_of(const GapSkipScan *scan)
{
	return ((Scan *) scan->base.ss.ps.plan)->scanrelid;
}

/* A Bitmap Heap Scan marks no entries. */
static void
count_fetches(const GapSources *sources, int64 *dead, int64 *live)
{
	ListCell *cell;

	*dead = *live = 0;
	foreach(cell, sources->order.present)
	{
		GapSkipScan *scan = lfirst(cell);

		if (scan->spec.rival == GAP_RIVAL_INDEX ||
			scan->spec.rival == GAP_RIVAL_INDEX_ONLY)
		{
			*dead += scan->stream.dead;
			*live += scan->stream.live;
		}
	}
}

static void
start_entries(GapSkipScan *scan, int scan_count)
{
	GapEntries *entries = scan->entries;
	int64 capacity = gap_address_capacity() / scan_count;

	gap_skip_start_entries(scan,
						   gap_entries_can_step(entries->tree)
							   ? GAP_ENTRIES_HOLD
							   : GAP_ENTRIES_BITMAP,
						   1, Max(capacity, MIN_CAPACITY));

	/* Finding that there is no second row must not take long. */
	if (entries->join != NULL)
	{
		PlanState *other = outerPlanState(entries->join);

		entries->useless =
			!((IsA(other, IndexScanState) || IsA(other, IndexOnlyScanState)) &&
			  other->qual == NULL) &&
			gap_longest_step(other, NULL) >
				GS_FREE_PAGES + scan->stream.reader.nblocks * GS_SHARE / 32;
	}
}

void
gap_sources_start(GapSources *sources, GapCertainty *certainty)
{
	ListCell *cell;

	foreach(cell, sources->order.present)
	{
		certainty->active[rti_of(lfirst(cell))] = false;
		certainty->index_pages[rti_of(lfirst(cell))] = 0;
	}
	list_free(sources->order.present);
	sources->order.present = NIL;
	gap_sources_take_rung(sources, 0, 0);
	ExecProcNode(sources->plan);

	foreach(cell, sources->order.present)
	{
		GapSkipScan *scan = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		certainty->active[rti_of(scan)] = true;
		certainty->table_pages[rti_of(scan)] = scan->stream.reader.nblocks;
		if (scan->entries != NULL)
			start_entries(scan, list_length(sources->order.present));
	}
	sources->reading = 0;
	sources->entry_time = 0;
	count_fetches(sources, &sources->dead_before, &sources->live_before);
}

/* Until describe() has finished, "slots" is a total. */
static void
add_source(GsSource *sum, double pages, double candidates)
{
	sum->pages += pages;
	sum->slots += candidates;
}

static void
describe_entries(const GapSkipScan *scan, GsRungs *rungs,
				 GapCertainty *certainty)
{
	const GapEntries *entries = scan->entries;

	rungs->index_pages += entries->index_pages;
	if (scan->spec.rival != GAP_RIVAL_OTHER && !entries->useless)
		certainty->index_pages[rti_of(scan)] =
			(entries->join == NULL ? entries->index_pages : 0) +
			(scan->spec.rival != GAP_RIVAL_INDEX_ONLY ? entries->heap_pages
													  : 0);
	if (scan->last_key == 0)
		return;

	add_source(&rungs->entries, gap_entries_most_pages(entries),
			   (double) entries->count);
	rungs->last_key = Min(rungs->last_key, scan->last_key);
	if (entries->bitmap != NULL)
		rungs->each_rung += entries->heap_pages * BITMAP_PAGE_TIME;
}

void
gap_sources_describe(GapSources *sources, GsRungs *rungs,
					 GapCertainty *certainty)
{
	ListCell *cell;

	rungs->table = rungs->entries = (GsSource){0};
	rungs->index_pages = 0;
	rungs->each_rung = RUNG_TIME;
	rungs->match_pages = 1;
	foreach(cell, sources->order.present)
	{
		GapSkipScan *scan = lfirst(cell);

		rungs->each_rung += SCAN_TIME;
		rungs->match_pages =
			Min(rungs->match_pages, 1.0 / scan->spec.rows_per_page);
		if (scan->entries != NULL)
			describe_entries(scan, rungs, certainty);
		if (scan->last_key == 0)
		{
			/* The gapsample index is not read until it has a use. */
			GsSource table = scan->entries != NULL && !scan->entries->opened &&
									 scan->entries->use == GAP_ENTRIES_HOLD &&
									 !scan->entries->useless
								 ? (GsSource){scan->stream.reader.nblocks,
											  MaxHeapTuplesPerPage}
								 : gap_skip_table_source(scan);

			add_source(&rungs->table, table.pages, table.pages * table.slots);
			rungs->each_rung += table.pages * SKIPPED_PAGE_TIME;
		}
	}
	rungs->table.slots /= Max(rungs->table.pages, 1);
	rungs->entries.slots /= Max(rungs->entries.pages, 1);
}

GapSkipScan *
gap_sources_unread(GapSources *sources)
{
	for (; sources->reading < list_length(sources->order.present);
		 sources->reading++)
	{
		GapSkipScan *scan = list_nth(sources->order.present, sources->reading);

		if (scan->entries != NULL && !scan->entries->complete &&
			!scan->entries->useless)
			return scan;
	}
	return NULL;
}

void
gap_sources_read(GapSources *sources, double time, double covered)
{
	GapSkipScan *scan = gap_sources_unread(sources);

	do
	{
		GapEntries *entries = scan->entries;
		double others = sources->entry_time - gap_entries_time(entries);

		gap_entries_read(entries, time - others);
		sources->entry_time = others + gap_entries_time(entries);

		/* The entries that thinning has left stand for the lowest keys. */
		if (entries->complete)
			scan->last_key = entries->rate < 1
								 ? covered + entries->rate * (1 - covered)
								 : 1;
		scan = gap_sources_unread(sources);
	} while (scan != NULL && scan->entries->use == GAP_ENTRIES_HOLD &&
			 sources->entry_time < time);
}

bool
gap_sources_are_whole_plan(const GapSources *sources)
{
	ListCell *cell;

	foreach(cell, sources->order.present)
	{
		GapSkipScan *scan = lfirst(cell);

		if (scan->entries == NULL ||
			scan->spec.rival != GAP_RIVAL_INDEX_ONLY ||
			scan->base.ss.ps.qual != NULL)
			return false;
	}
	return true;
}

bool
gap_sources_need_sweeping(const GapSources *sources)
{
	int64 dead;
	int64 live;

	count_fetches(sources, &dead, &live);
	return gap_too_many_dead(dead - sources->dead_before,
							 live - sources->live_before);
}
