/*
 * group_entries.c
 *		Merges the tables' indexes, and gives each group's entries their keys.
 *
 * Every entry has an independent uniform key, even if it leads to no row.
 * The keys are drawn in ascending order, each for an entry chosen at random.
 * Of a group that is too large for work_mem, only the lower keys are held.
 */
#include "postgres.h"

#include <math.h>

#include "access/itup.h"
#include "access/relscan.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "common/arguments.h"
#include "scan/heap/entries.h"
#include "scan/heap/heap_page.h"
#include "scan/race/group_entries.h"

/* Entries between two looks at the budget. */
#define STRIDE 256

/* A GapAddress leaves these bits free for the number of the scan. */
#define SCAN_SHIFT 48

struct GapOrderedScan
{
	IndexScanState *node;
	IndexScanDesc scan;
	ScanDirection direction;
	GapVouching vouching;
	int *columns;
	GapGroupValues group; /* of its current entry */
	uint8 *named;		  /* a bit for each page, modulo its length */
	BlockNumber mask;
};

/* A binaryheap has the greatest first. */
static int
compare_scans(Datum left, Datum right, void *context)
{
	GapGroupEntries *entries = context;

	return gap_compare_groups(entries->progress,
							  entries->scans[DatumGetInt32(right)].group,
							  entries->scans[DatumGetInt32(left)].group);
}

void
gap_group_entries_init(GapGroupEntries *entries, GapProgress *progress,
					   List *nodes, List *indexes)
{
	*entries = (GapGroupEntries){.progress = progress,
								 .scan_count = list_length(nodes),
								 .context = CurrentMemoryContext};
	entries->scans = palloc0(entries->scan_count * sizeof(GapOrderedScan));
	entries->heap =
		binaryheap_allocate(entries->scan_count, compare_scans, entries);
	entries->group_context = AllocSetContextCreate(
		CurrentMemoryContext, "GapGroups group", ALLOCSET_SMALL_SIZES);
	entries->scratch = AllocSetContextCreate(
		CurrentMemoryContext, "GapGroups comparisons", ALLOCSET_SMALL_SIZES);
	for (int i = 0; i < entries->scan_count; i++)
	{
		GapOrderedScan *scan = &entries->scans[i];
		List *index = list_nth(indexes, i);

		scan->node = list_nth_node(IndexScanState, nodes, i);
		scan->direction =
			((IndexScan *) scan->node->ss.ps.plan)->indexorderdir;
		scan->vouching = linitial_int(index);
		scan->group = gap_new_group_values(progress->columns);
		scan->columns = palloc(progress->columns * sizeof(int));
		for (int j = 0; j < progress->columns; j++)
			scan->columns[j] = list_nth_int(index, j + 1);
	}
}

void
gap_group_entries_start(GapGroupEntries *entries)
{
	binaryheap_reset(entries->heap);
	gs_rng_init(&entries->rng, gap_fresh_key());
	entries->started_scans = 0;
	entries->has_group = false;
	entries->count = entries->dead = entries->live = 0;
	entries->vouched_pages = 0;
}

void
gap_group_entries_end(GapGroupEntries *entries)
{
	for (int i = 0; i < entries->scan_count; i++)
		if (entries->scans[i].scan != NULL)
			index_endscan(entries->scans[i].scan);
}

static inline bool
step(GapGroupEntries *entries, GapOrderedScan *scan)
{
	IndexScanDesc index = scan->scan;

	if (index_getnext_tid(index, scan->direction) == NULL)
		return false;
	for (int i = 0; i < entries->progress->columns; i++)
		scan->group.values[i] =
			index_getattr(index->xs_itup, scan->columns[i], index->xs_itupdesc,
						  &scan->group.nulls[i]);
	return true;
}

static void
forget_named_pages(GapGroupEntries *entries, GapOrderedScan *scan)
{
	if (scan->named == NULL)
	{
		BlockNumber nblocks =
			RelationGetNumberOfBlocks(scan->node->ss.ss_currentRelation);
		Size room = (Size) work_mem * 1024 / 8 / entries->scan_count;

		scan->mask = 63;
		while (scan->mask < nblocks && scan->mask / 4 < room)
			scan->mask = 2 * scan->mask + 1;
		scan->named = MemoryContextAlloc(entries->context, scan->mask / 8 + 1);
	}
	memset(scan->named, 0, scan->mask / 8 + 1);
}

bool
gap_group_entries_open(GapGroupEntries *entries)
{
	int number = entries->started_scans;
	GapOrderedScan *scan = &entries->scans[number];
	double start = gap_pages_so_far();

	if (number == entries->scan_count)
		return false;
	entries->started_scans++;
	scan->scan =
		gap_scan_index(&scan->node->ss.ps, scan->node->ss.ss_currentRelation,
					   scan->scan, true);
	forget_named_pages(entries, scan);
	if (step(entries, scan))
		binaryheap_add(entries->heap, Int32GetDatum(number));
	if (scan->vouching == GAP_VOUCHES_SCAN)
		entries->vouched_pages += gap_pages_so_far() - start;
	return true;
}

static GapOrderedScan *
first_scan(GapGroupEntries *entries)
{
	return binaryheap_empty(entries->heap)
			   ? NULL
			   : &entries
					  ->scans[DatumGetInt32(binaryheap_first(entries->heap))];
}

bool
gap_group_entries_next_group(GapGroupEntries *entries)
{
	GapProgress *progress = entries->progress;
	GapOrderedScan *scan = first_scan(entries);
	MemoryContext caller;

	if (scan == NULL)
		return false;
	MemoryContextReset(entries->group_context);
	caller = MemoryContextSwitchTo(entries->group_context);
	for (int i = 0; i < progress->columns; i++)
	{
		Form_pg_attribute type =
			TupleDescAttr(scan->scan->xs_itupdesc, scan->columns[i] - 1);

		progress->group.nulls[i] = scan->group.nulls[i];
		progress->group.values[i] =
			scan->group.nulls[i] ? (Datum) 0
								 : datumCopy(scan->group.values[i],
											 type->attbyval, type->attlen);
	}
	MemoryContextSwitchTo(caller);
	progress->covered = 0;
	entries->has_group = true;
	entries->held_count = entries->group_size = 0;
	entries->last_key = 1;
	return true;
}

static inline void
hold(GapGroupEntries *entries, GapOrderedScan *scan)
{
	ItemPointer root = &scan->scan->xs_heaptid;
	BlockNumber page = ItemPointerGetBlockNumber(root);
	uint8 *byte = &scan->named[(page & scan->mask) / 8];
	int bit = 1 << page % 8;

	if (scan->vouching != GAP_VOUCHES_NOTHING && (*byte & bit) == 0)
	{
		entries->vouched_pages++;
		*byte |= bit;
	}
	if (entries->last_key < 1 &&
		gs_rng_uniform(&entries->rng) >= entries->last_key)
		return;
	if (unlikely(entries->held_count == entries->allocated))
		entries->held =
			gap_grow_addresses(entries->held, &entries->allocated,
							   gap_address_capacity(), entries->context);
	entries->held[entries->held_count++] =
		(uint64) (scan - entries->scans) << SCAN_SHIFT |
		gap_address(page, ItemPointerGetOffsetNumber(root));
}

/* By the number read, so that last_key tells nothing of what is held. */
static void
thin_out(GapGroupEntries *entries)
{
	int64 kept = 0;

	if ((double) (entries->group_size + STRIDE) * entries->last_key <=
		(double) gap_address_capacity())
		return;
	for (int64 i = 0; i < entries->held_count; i++)
		if (gs_rng_uniform(&entries->rng) < 0.5)
			entries->held[kept++] = entries->held[i];
	entries->held_count = kept;
	entries->last_key /= 2;
}

static inline bool
is_in_group(const GapGroupEntries *entries, const GapOrderedScan *scan)
{
	const GapProgress *progress = entries->progress;

	return gap_compare_groups(progress, scan->group, progress->group) == 0;
}

bool
gap_group_entries_read(GapGroupEntries *entries)
{
	GapOrderedScan *scan = first_scan(entries);
	double start = gap_pages_so_far();
	MemoryContext caller;
	bool more = true;
	int count = 0;

	if (scan == NULL)
		return false;
	thin_out(entries);
	MemoryContextReset(entries->scratch);
	if (scan->node->ss.ps.instrument != NULL)
		InstrStartNode(scan->node->ss.ps.instrument);
	for (; more && count < STRIDE; count++)
	{
		bool within;

		/* Comparisons may leak, and an index keeps what it allocates. */
		caller = MemoryContextSwitchTo(entries->scratch);
		within = is_in_group(entries, scan);
		MemoryContextSwitchTo(caller);
		if (!within)
			break;
		hold(entries, scan);
		more = step(entries, scan);
	}

	if (scan->node->ss.ps.instrument != NULL)
		InstrStopNode(scan->node->ss.ps.instrument, count);

	caller = MemoryContextSwitchTo(entries->scratch);
	if (more)
		binaryheap_replace_first(entries->heap,
								 binaryheap_first(entries->heap));
	else
		binaryheap_remove_first(entries->heap);
	MemoryContextSwitchTo(caller);

	entries->count += count;
	entries->group_size += count;
	if (scan->vouching == GAP_VOUCHES_SCAN)
		entries->vouched_pages += gap_pages_so_far() - start;
	return count > 0;
}

static TupleTableSlot *
fetch(GapGroupEntries *entries, uint64 entry)
{
	GapOrderedScan *scan = &entries->scans[entry >> SCAN_SHIFT];
	ScanState *node = &scan->node->ss;
	ExprContext *context = node->ps.ps_ExprContext;
	bool call_again = false;
	bool all_dead = false;
	ItemPointerData root;
	bool visible;

	ItemPointerSet(&root, gap_address_page(entry), gap_address_offset(entry));
	visible = table_index_fetch_tuple(
		scan->scan->xs_heapfetch, &root, node->ps.state->es_snapshot,
		node->ss_ScanTupleSlot, &call_again, &all_dead);
	if (scan->vouching == GAP_VOUCHES_SCAN)
		*(all_dead ? &entries->dead : &entries->live) += 1;
	if (!visible)
		return NULL;

	pgstat_count_heap_fetch(scan->node->iss_RelationDesc);
	context->ecxt_scantuple = node->ss_ScanTupleSlot;
	if (!ExecQualAndReset(node->ps.qual, context))
		return NULL;
	return node->ps.ps_ProjInfo != NULL ? ExecProject(node->ps.ps_ProjInfo)
										: node->ss_ScanTupleSlot;
}

TupleTableSlot *
gap_group_entries_try(GapGroupEntries *entries)
{
	GapProgress *progress = entries->progress;
	int64 count = entries->held_count--;
	uint64 *chosen = &entries->held[gs_rng_below(&entries->rng, count)];
	uint64 entry = *chosen;

	/* The least of so many uniform variates. */
	double least =
		-expm1(log1p(-gs_rng_uniform(&entries->rng)) / (double) count);

	*chosen = entries->held[count - 1];
	progress->covered += (entries->last_key - progress->covered) * least;
	return fetch(entries, entry);
}
