/*
 * share.c
 *		Chooses how to read the rows of a condition such as random() < p.
 *
 * Whatever it chooses reads little more than PostgreSQL's scan would.  The
 * table's slots are on pages that a sequential scan reads, and an index's
 * entries lead to pages that an index scan reads.  To go from one to the other
 * is charged to the budget.
 *
 * No choice looks at which entries were drawn, or at how many.  So throwing
 * them away, to draw from the slots instead, favours no sample.
 */
#include "postgres.h"

#include <math.h>

#include "access/nbtree.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "common/arguments.h"
#include "scan/race/share.h"

/* At this rate, the rows fetched are few beside the index's own pages. */
#define TINY_FRACTION (GS_SHARE_AT_RISK / MaxTIDsPerBTreePage)

/* Above this, one batch after another would go over the same pages. */
#define MAX_BATCHED_FRACTION 0.02

/* Above this, nearly every lossy page has a chosen slot, so all are read. */
#define MAX_LOSSY_SLOT_FRACTION 0.02

void
gap_share_init(GapShare *share, ScanState *node, const GapShareSpec *spec,
			   ExprState *guard, PlanState *entries)
{
	*share = (GapShare){.node = node, .spec = *spec, .guard = guard};
	if (!spec->scan.entries_only)
		share->bounds = gap_bounds_open(node->ss_currentRelation);
	if (entries != NULL)
	{
		share->entries = palloc(sizeof(GapEntries));
		gap_entries_init(share->entries, entries, node->ss_currentRelation,
						 &share->named);
		if (spec->scan.rival != GAP_RIVAL_BITMAP)
			gap_entries_forgo_bitmap(share->entries);
	}
	gap_pool_init(&share->pool);
	gs_budget_init(&share->budget, spec->sharers);
	gap_lookahead_init(&share->lookahead);
}

void
gap_share_end(GapShare *share)
{
	if (gap_share_has_begun(share))
		gap_row_stream_close(&share->stream);
	if (share->entries != NULL)
		gap_entries_close(share->entries);
	gap_bounds_close(share->bounds);
}

void
gap_share_attach(GapShare *share, pg_atomic_uint64 *next_page)
{
	share->next_page = next_page;
}

void
gap_share_stop(GapShare *share)
{
	share->way = GAP_SHARE_NOTHING;
	gap_row_stream_stop(&share->stream);
}

static void
reset_entries(GapShare *share)
{
	share->entries_before += share->entries->count;
	gap_entries_reset(share->entries);
}

static void
learn_from_entries(GapShare *share)
{
	if (share->entries != NULL && share->spec.scan.rival != GAP_RIVAL_OTHER)
		gs_budget_learn(&share->budget,
						share->entries->index_pages +
							(share->spec.scan.rival != GAP_RIVAL_INDEX_ONLY
								 ? share->entries->heap_pages
								 : 0),
						1);
}

void
gap_share_begin(GapShare *share)
{
	bool parallel = share->node->ps.plan->parallel_aware;
	BlockNumber pages;

	if (!gap_share_has_begun(share))
		gap_row_stream_open(&share->stream, share->node->ss_currentRelation,
							share->node->ps.state->es_snapshot,
							&share->lookahead);
	share->way = GAP_SHARE_NOTHING;
	share->at_first_row = false;

	/* What the last scan was spared is not counted, so it earns no more. */
	learn_from_entries(share);
	gs_budget_settle(&share->budget, share->budget.known);
	if (parallel)
		gs_budget_init(&share->budget, share->spec.sharers);
	if (share->entries != NULL)
		reset_entries(share);

	pages =
		parallel ? share->spec.planned_pages : share->stream.reader.nblocks;
	if (share->spec.reads_all && share->spec.scan.rival == GAP_RIVAL_OTHER)
		gs_budget_learn(&share->budget, pages, 1);
}

static void
set_way(GapShare *share, GapShareWay way)
{
	share->way = way;
	share->rows.count = share->returned = 0;
	share->dead_before = share->stream.dead;
	if (way != GAP_SHARE_SLOTS)
		gap_row_stream_follow(&share->stream, NULL, 0);
}

static void
start_pool(GapShare *share, double fraction)
{
	gap_pool_start(&share->pool, fraction);
	if (fraction > MAX_LOSSY_SLOT_FRACTION)
		gap_row_stream_sample_whole_pages(&share->stream, fraction,
										  gap_fresh_key());
}

static void
open_entries(GapShare *share, double fraction, bool as_bitmap)
{
	GapEntries *entries = share->entries;

	start_pool(share, fraction);
	reset_entries(share);
	gap_page_set_empty(&share->named, share->stream.reader.nblocks, BLCKSZ,
					   share->node->ps.state->es_query_cxt);
	gap_entries_begin_turn(entries);
	gap_entries_open(entries, as_bitmap || !gap_entries_can_step(entries));
	gap_entries_end_turn(entries);
}

/* Until they end, the batch is full, or they have taken so long in all. */
static void
read_entries(GapShare *share, double time)
{
	GapEntries *entries = share->entries;

	while (gap_entries_are_open(entries) && gap_pool_has_room(&share->pool) &&
		   gap_entries_time(entries) < time)
	{
		gap_entries_begin_turn(entries);
		gap_pool_read(&share->pool, entries, 0, GAP_ENTRIES_STRIDE);
		gap_entries_end_turn(entries);
	}
}

static void
read_one_entry(GapShare *share)
{
	if (share->stream.dead > share->dead_before)
		gap_entries_note_dead(share->entries);
	share->dead_before = share->stream.dead;
	gap_entries_begin_turn(share->entries);
	gap_pool_read(&share->pool, share->entries, 0,
				  gap_pool_distance(&share->pool));
	gap_entries_end_turn(share->entries);
}

/* For a bitmap.  A probe takes one page at a time. */
static void
read_whole_pages(GapShare *share)
{
	int most = share->way == GAP_SHARE_ONE_BY_ONE ? 1 : GAP_POOL_BATCH;

	while (share->pool.count < most && gap_entries_next_page(share->entries))
		gap_pool_offer_page(&share->pool, &share->entries->page, 0, true);
}

static void
follow_pool(GapShare *share)
{
	gap_pool_sort(&share->pool);
	gap_row_stream_follow(&share->stream, share->pool.held, share->pool.count);
}

static bool
next_batch(GapShare *share)
{
	if (share->way == GAP_SHARE_SLOTS || !gap_entries_are_open(share->entries))
		return false;
	gap_pool_empty(&share->pool);
	if (share->entries->stage == GAP_ENTRIES_WALKING &&
		share->pool.rate > MAX_LOSSY_SLOT_FRACTION)
		read_whole_pages(share);
	else if (share->way == GAP_SHARE_ONE_BY_ONE)
		read_one_entry(share);
	else
		read_entries(share, INFINITY);
	follow_pool(share);
	return true;
}

static bool
next_page(GapShare *share)
{
	share->returned = share->rows.count = 0;
	if (share->way == GAP_SHARE_NOTHING)
		return false;
	while (!gap_row_stream_next(&share->stream, &share->rows))
		if (!next_batch(share))
		{
			gap_share_stop(share);
			return false;
		}
	return true;
}

TupleTableSlot *
gap_share_next(GapShare *share)
{
	ScanState *node = share->node;
	GapRowStream *stream = &share->stream;
	TupleTableSlot *slot = node->ss_ScanTupleSlot;

	while (share->returned < share->rows.count || next_page(share))
	{
		gap_heap_fetch(&stream->reader, share->rows.offsets[share->returned++],
					   &share->tuple);
		ExecStoreBufferHeapTuple(&share->tuple, slot, stream->reader.buffer);
		if (stream->following)
			pgstat_count_heap_fetch(node->ss_currentRelation);
		else
			pgstat_count_heap_getnext(node->ss_currentRelation);
		if (share->guard == NULL || (stream->following && !stream->recheck))
			return slot;

		node->ps.ps_ExprContext->ecxt_scantuple = slot;
		if (ExecQualAndReset(share->guard, node->ps.ps_ExprContext))
			return slot;
		InstrCountFiltered2(node, 1);
	}
	return ExecClearTuple(slot);
}

static GapProbe
find_row(GapShare *share, ExprState *conditions, double last_page)
{
	ExprContext *context = share->node->ps.ps_ExprContext;

	for (;;)
	{
		context->ecxt_scantuple = gap_share_next(share);
		if (TupIsNull(context->ecxt_scantuple))
			return GAP_PROBE_NONE;
		if (ExecQualAndReset(conditions, context))
			return GAP_PROBE_FOUND;
		if (gap_pages_so_far() > last_page)
			return GAP_PROBE_GAVE_UP;
	}
}

/* All the processes of a parallel scan come to the same answer. */
static GapProbe
probe_table(GapShare *share, ExprState *conditions, BlockNumber pages)
{
	GapProbe result;

	gap_row_stream_share(&share->stream, NULL);
	gap_row_stream_start_first(&share->stream, pages);
	set_way(share, GAP_SHARE_SLOTS);
	result = find_row(share, conditions, INFINITY);
	if (result == GAP_PROBE_NONE &&
		(share->next_page != NULL || share->stream.reader.nblocks > pages))
		return GAP_PROBE_GAVE_UP;
	return result;
}

/*
 * PostgreSQL's scan does all this work too, and no row before the one found
 * can be in the sample.  So the sample goes on from there, and nothing is
 * lost.
 */
static GapProbe
probe_as_rival(GapShare *share, ExprState *conditions)
{
	GapProbe result;

	open_entries(share, 1, share->spec.scan.rival == GAP_RIVAL_BITMAP);
	set_way(share, GAP_SHARE_ONE_BY_ONE);
	result = find_row(share, conditions, INFINITY);
	share->at_first_row = result == GAP_PROBE_FOUND;
	return result;
}

static GapProbe
probe_within_budget(GapShare *share, ExprState *conditions)
{
	double left = gs_budget_left(&share->budget, GS_STAKE_BLIND);
	double start = gap_pages_so_far();
	GapProbe result;

	if (left <= 0)
		return GAP_PROBE_GAVE_UP;
	if (share->entries == NULL || share->spec.scan.rival == GAP_RIVAL_OTHER)
		result = probe_table(share, conditions, (BlockNumber) ceil(left));
	else if (!gap_entries_can_step(share->entries))
		return GAP_PROBE_GAVE_UP;
	else
	{
		open_entries(share, 1, false);
		set_way(share, GAP_SHARE_ONE_BY_ONE);
		result = find_row(share, conditions, start + left);
	}

	/* To find that no row passes is all that PostgreSQL's scan would do. */
	if (result != GAP_PROBE_NONE)
		gs_budget_charge(&share->budget, GS_STAKE_BLIND,
						 gap_pages_so_far() - start);
	return result;
}

GapProbe
gap_share_probe(GapShare *share, ExprState *conditions)
{
	GapRival rival = share->spec.scan.rival;
	GapProbe result = rival == GAP_RIVAL_INDEX || rival == GAP_RIVAL_BITMAP
						  ? probe_as_rival(share, conditions)
						  : probe_within_budget(share, conditions);

	gap_share_stop(share);
	share->rows.count = share->returned = 0;
	return result;
}

static double
pages_of_slots(GapShare *share, double fraction)
{
	GapHeapReader *reader = &share->stream.reader;
	GapBounds *bounds = gap_useful_bounds(share->bounds, reader);

	return reader->nblocks *
		   gs_page_density(fraction,
						   bounds != NULL
							   ? gap_mean_bound(bounds, reader->nblocks)
							   : MaxHeapTuplesPerPage);
}

/* For entries that PostgreSQL's sequential scan does without. */
static bool
other_entries_win(GapShare *share, double fraction)
{
	double time = Min(pages_of_slots(share, fraction),
					  gs_budget_left(&share->budget, GS_STAKE_BLIND));

	if (time <= 0)
		return false;
	open_entries(share, fraction, false);
	read_entries(share, time);
	gs_budget_charge(&share->budget, GS_STAKE_BLIND,
					 gap_entries_time(share->entries));
	return share->entries->stage == GAP_ENTRIES_COMPLETE;
}

/* Reads entries until they end, or show that the slots can be afforded. */
static bool
same_entries_win(GapShare *share, double fraction)
{
	GapEntries *entries = share->entries;
	double pages = share->spec.scan.entries_only
					   ? INFINITY
					   : pages_of_slots(share, fraction);

	open_entries(share, fraction, false);
	while (gap_entries_are_open(entries) && gap_pool_has_room(&share->pool))
	{
		double time = gap_entries_time(entries);

		/* The entries so far are read in the place of PostgreSQL's scan. */
		learn_from_entries(share);
		if (time >= pages &&
			pages <= gs_budget_left(&share->budget, GS_STAKE_ALL))
		{
			gs_budget_charge(&share->budget, GS_STAKE_ALL, pages);
			return false;
		}
		read_entries(share, time * (1 + GS_TURN_GROWTH) + GS_LEAST_TURN);
	}
	return true;
}

static GapShareWay
choose_way(GapShare *share, double fraction)
{
	GapRival rival = share->spec.scan.rival;
	bool tiny = fraction <= TINY_FRACTION;

	if (share->entries == NULL)
		return GAP_SHARE_SLOTS;
	if (share->at_first_row)
	{
		start_pool(share, fraction);
		if (share->entries->stage != GAP_ENTRIES_WALKING)
		{
			gap_pool_offer(&share->pool, share->entries->address);
			return GAP_SHARE_ONE_BY_ONE;
		}

		/* The rows that the probe passed over on this page will fail again. */
		gap_pool_offer_page(&share->pool, &share->entries->page, 0,
							fraction > MAX_LOSSY_SLOT_FRACTION);
		return GAP_SHARE_BATCHES;
	}
	if (rival == GAP_RIVAL_OTHER)
		return other_entries_win(share, fraction) ? GAP_SHARE_BATCHES
												  : GAP_SHARE_SLOTS;
	if (rival == GAP_RIVAL_INDEX_ONLY && !tiny)
		return GAP_SHARE_NOTHING;
	if (!gap_entries_can_step(share->entries) ||
		(rival == GAP_RIVAL_BITMAP && fraction > MAX_BATCHED_FRACTION))
	{
		open_entries(share, fraction, true);
		return GAP_SHARE_BATCHES;
	}
	if (rival != GAP_RIVAL_BITMAP && !(tiny && share->spec.reads_all))
	{
		open_entries(share, fraction, false);
		return GAP_SHARE_ONE_BY_ONE;
	}
	return same_entries_win(share, fraction) ? GAP_SHARE_BATCHES
											 : GAP_SHARE_SLOTS;
}

bool
gap_share_start(GapShare *share, double fraction, uint64 key)
{
	GapShareWay way;

	/* Against a scan of a whole index, planned_pages is that index's size. */
	if (share->entries == NULL &&
		share->spec.scan.rival == GAP_RIVAL_INDEX_ONLY &&
		pages_of_slots(share, fraction) > share->spec.planned_pages)
		return false;

	way = choose_way(share, fraction);
	set_way(share, way);
	if (way == GAP_SHARE_BATCHES || way == GAP_SHARE_ONE_BY_ONE)
		follow_pool(share);
	else if (way == GAP_SHARE_SLOTS)
	{
		Assert(!share->spec.scan.entries_only);
		gap_bounds_new_scan(share->bounds);
		gap_row_stream_share(&share->stream, share->next_page);
		gap_row_stream_start(
			&share->stream, fraction, key,
			gap_useful_bounds(share->bounds, &share->stream.reader));
		pgstat_count_heap_scan(share->node->ss_currentRelation);
	}
	return way != GAP_SHARE_NOTHING;
}
