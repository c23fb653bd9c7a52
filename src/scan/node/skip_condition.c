/*
 * skip_condition.c
 *		Chooses how a GapSkipScan reads the rows of a random condition.
 *
 * Whatever it chooses reads little more than PostgreSQL's scan would.  The
 * table's slots are on pages that a sequential scan reads, and an index's
 * entries lead to pages that an index scan reads.  To go from one to the other
 * takes proof, in pages that have been counted.
 */
#include "postgres.h"

#include <math.h>

#include "access/nbtree.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "common/arguments.h"
#include "common/random_seed.h"
#include "scan/node/nodes.h"
#include "scan/node/skip_scan.h"

/* At this rate, the rows fetched are few beside the index's own pages. */
#define TINY_FRACTION (GS_SHARE_AT_RISK / MaxTIDsPerBTreePage)

/* Above this, batches of entries would go over the same pages again. */
#define MAX_BATCHED_FRACTION 0.02

#define FIRST_READ 8

typedef enum Probe
{
	FOUND_ROW,
	FOUND_NONE,
	GAVE_UP
} Probe;

double
gap_skip_fraction(GapSkipKind kind, GsScale scale, double x)
{
	switch (kind)
	{
		case GAP_SKIP_FILTER:
			return x >= 0 && x <= 1 ? x : -1;
		case GAP_SKIP_BERNOULLI:
			return x >= 0 && x <= 100 ? x / 100 : -1;
		default:
			if (!gs_scale_is_linear(scale))
				return -1;
			return kind == GAP_SKIP_RANDOM_BELOW
					   ? gs_scale_below(scale, x)
					   : 1 - gs_scale_below(scale, x);
	}
}

bool
gap_condition_is_seeded(const GapSkipScan *scan)
{
	return (scan->spec.kind == GAP_SKIP_RANDOM_BELOW ||
			scan->spec.kind == GAP_SKIP_RANDOM_ABOVE) &&
		   gap_random_is_seeded();
}

static void
follow_entries(GapSkipScan *scan)
{
	gap_row_stream_follow(&scan->stream, scan->entries);
	scan->rows.count = scan->returned = 0;
}

/* One at a time, as an index scan has them, so that dead ones get marked. */
static void
stream_entries(GapSkipScan *scan, double fraction)
{
	gap_skip_start_entries(scan, GAP_ENTRIES_STREAM, fraction, 1);
	follow_entries(scan);
}

static void
draw_from_bitmap(GapSkipScan *scan, double fraction, bool built)
{
	if (!built)
	{
		gap_skip_start_entries(scan, GAP_ENTRIES_BITMAP, 1, 0);
		gap_entries_read(scan->entries, INFINITY);
	}
	gap_entries_draw(scan->entries, fraction);
	follow_entries(scan);
}

static bool
uses_same_entries(const GapSkipScan *scan)
{
	return scan->entries != NULL && scan->spec.rival != GAP_RIVAL_OTHER;
}

/* Looks at every row, until one passes or the pages have run out. */
static Probe
find_row(GapSkipScan *scan, double last_page)
{
	ScanState *node = &scan->base.ss;
	ExprContext *context = node->ps.ps_ExprContext;

	for (;;)
	{
		context->ecxt_scantuple = gap_skip_next_row(node);
		if (TupIsNull(context->ecxt_scantuple))
			return FOUND_NONE;
		if (ExecQualAndReset(scan->earlier_conditions, context))
			return FOUND_ROW;
		if (gap_pages_so_far() > last_page)
			return GAVE_UP;
	}
}

/* All the processes of a parallel scan come to the same answer. */
static Probe
probe_table(GapSkipScan *scan)
{
	GapPageStream *pages = &scan->stream.pages;
	pg_atomic_uint64 *shared = pages->next_page;
	Probe result;

	pages->next_page = NULL;
	gap_skip_from_table(scan, 1, 0);
	pages->pages.end = Min(pages->pages.end, scan->spec.probe_pages);
	result = find_row(scan, INFINITY);
	pages->next_page = shared;
	if (result == FOUND_NONE &&
		(shared != NULL || pages->nblocks > scan->spec.probe_pages))
		return GAVE_UP;
	return result;
}

/* Over many rescans, this has to be paid for by what they have saved. */
static Probe
probe_entries(GapSkipScan *scan)
{
	double start = gap_pages_so_far();
	Probe result;

	scan->credit = Min(scan->credit + 4 * GS_SHARE, GS_FREE_PAGES);
	if (scan->credit <= 0)
		return GAVE_UP;
	if (gap_entries_can_step(scan->entries->tree))
		stream_entries(scan, 1);
	else
	{
		draw_from_bitmap(scan, 1, false);
		start = gap_pages_so_far();
	}
	result = find_row(scan, start + scan->credit);
	if (result != FOUND_NONE)
		scan->credit -= gap_pages_so_far() - start;
	return result;
}

/* Returns -1 if PostgreSQL's scan has to deal with the argument. */
static double
evaluate_fraction(GapSkipScan *scan)
{
	bool isnull;
	Datum x = ExecEvalExprSwitchContext(
		scan->argument, scan->base.ss.ps.ps_ExprContext, &isnull);
	GsScale scale =
		gap_evaluate_scale(&scan->base, &scan->spec.scale, scan->operands);

	if (isnull)
		return scan->spec.kind == GAP_SKIP_BERNOULLI ||
					   !gs_scale_is_linear(scale)
				   ? -1
				   : 0;
	return gap_skip_fraction(scan->spec.kind, scale, DatumGetFloat8(x));
}

/* Reads entries until it is clear whether they beat so many table pages. */
static bool
entries_win(GapSkipScan *scan, double fraction, double table_pages)
{
	GapEntries *entries = scan->entries;
	double budget = Min(table_pages, GS_SHARE * scan->stream.reader.nblocks);

	gap_skip_start_entries(scan, GAP_ENTRIES_STREAM, fraction,
						   gap_address_capacity());
	if (scan->spec.rival == GAP_RIVAL_OTHER)
	{
		gap_entries_read(entries, budget);
		return entries->complete;
	}

	while (!entries->complete && entries->held_count < entries->capacity)
	{
		double time = gap_entries_time(entries);
		double known = entries->index_pages;

		if (scan->spec.rival != GAP_RIVAL_INDEX_ONLY)
			known += entries->heap_pages;
		if (time >= table_pages && table_pages <= GS_SHARE_AT_RISK * known)
			return false;
		gap_entries_read(entries, time * 1.25 + FIRST_READ);
	}
	return true;
}

static double
whole_index_pages(const GapSkipScan *scan)
{
	PlanState *below = gap_below_gate(scan->plain);

	return RelationGetNumberOfBlocks(
		castNode(IndexOnlyScanState, below)->ioss_RelationDesc);
}

static double
table_pages_at(GapSkipScan *scan, double fraction)
{
	GsSource table = gap_skip_table_source(scan);

	return table.pages * gs_page_density(fraction, table.slots);
}

static bool
choose_source(GapSkipScan *scan, double fraction, bool probed)
{
	GapRival rival = scan->spec.rival;
	bool tiny = fraction <= TINY_FRACTION;

	if (scan->entries == NULL)
	{
		if (rival == GAP_RIVAL_INDEX_ONLY &&
			table_pages_at(scan, fraction) > whole_index_pages(scan))
			return false;
	}
	else if (rival == GAP_RIVAL_INDEX_ONLY && !tiny)
		return false;
	else if (!gap_entries_can_step(scan->entries->tree) ||
			 (rival == GAP_RIVAL_BITMAP && fraction > MAX_BATCHED_FRACTION))
	{
		draw_from_bitmap(scan, fraction,
						 probed && scan->entries->bitmap != NULL);
		return true;
	}
	else if ((rival == GAP_RIVAL_INDEX || rival == GAP_RIVAL_INDEX_ONLY) &&
			 !(tiny && scan->spec.reads_all))
	{
		stream_entries(scan, fraction);
		return true;
	}
	else if (entries_win(scan, fraction, table_pages_at(scan, fraction)))
	{
		follow_entries(scan);
		return true;
	}

	/* BERNOULLI keeps its sample across rescans. */
	if (scan->spec.kind != GAP_SKIP_BERNOULLI)
		scan->key = gap_fresh_key();
	gap_bounds_new_scan(scan->bounds);
	gap_skip_from_table(scan, fraction, scan->key);
	pgstat_count_heap_scan(scan->base.ss.ss_currentRelation);
	return true;
}

bool
gap_start_condition(GapSkipScan *scan)
{
	bool probing =
		scan->spec.kind != GAP_SKIP_BERNOULLI &&
		!gap_is_at_hand(&scan->base.ss.ps, (Node *) scan->argument->expr);
	double fraction;

	/* SERIALIZABLE finds some conflicts only in the rows that are read. */
	if (IsolationIsSerializable() || gap_condition_is_seeded(scan))
		return false;

	/* The argument may be an error, unless a row gets as far as it. */
	if (probing)
	{
		Probe result =
			uses_same_entries(scan) ? probe_entries(scan) : probe_table(scan);

		scan->empty = result == FOUND_NONE;
		if (result != FOUND_ROW)
			return scan->empty;
	}

	fraction = evaluate_fraction(scan);
	return fraction >= 0 && choose_source(scan, fraction, probing);
}
