/*
 * entries.c
 *		Reads an index through the planner's own nodes, and draws from it.
 */
#include "postgres.h"

#include <math.h>

#include "access/relscan.h"
#include "access/xlog.h"
#include "miscadmin.h"
#include "utils/datum.h"

#include "common/arguments.h"
#include "scan/heap/entries.h"
#include "scan/heap/heap_page.h"

#define NAMED_BITS 65536
#define BITMAP_BATCH 1024
#define LEAST_GROWTH 1024
#define FEW_DEAD_ENTRIES 16

/* Entries between two looks at the time. */
#define STRIDE 128

#define ST_SORT sort_addresses
#define ST_ELEMENT_TYPE GapAddress
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

IndexScanDesc
gap_scan_index(PlanState *node, Relation heap, IndexScanDesc scan,
			   bool with_values)
{
	MemoryContext caller = MemoryContextSwitchTo(node->state->es_query_cxt);

	/* This works out the keys that depend on parameters. */
	ExecReScan(node);
	if (scan == NULL)
		scan = gap_begin_index_scan(node, heap);
	scan->xs_want_itup = with_values;
	index_rescan(scan,
				 IsA(node, IndexScanState)
					 ? ((IndexScanState *) node)->iss_ScanKeys
					 : ((BitmapIndexScanState *) node)->biss_ScanKeys,
				 scan->numberOfKeys, NULL, 0);
	MemoryContextSwitchTo(caller);
	return scan;
}

/* Only a bitmap merges the entries that an array's elements each find. */
bool
gap_entries_can_step(const PlanState *tree)
{
	const BitmapIndexScanState *node = (const BitmapIndexScanState *) tree;

	return IsA(tree, BitmapIndexScanState) && node->biss_NumArrayKeys == 0 &&
		   node->biss_RelationDesc->rd_indam->amgettuple != NULL;
}

GapEntries *
gap_entries_init(PlanState *plan, Relation heap)
{
	GapEntries *entries = palloc0(sizeof(GapEntries));

	entries->tree = plan;
	if (IsA(plan, NestLoopState))
	{
		entries->join = (NestLoopState *) plan;
		entries->tree = innerPlanState(plan);
	}
	entries->heap = heap;
	entries->context = CurrentMemoryContext;
	return entries;
}

static void
end_walk(GapEntries *entries)
{
	if (entries->walking)
		gap_end_walk(&entries->walk);
	entries->walking = false;
}

static void
begin_walk(GapEntries *entries)
{
	MemoryContext caller = MemoryContextSwitchTo(entries->context);

	end_walk(entries);
	gap_begin_walk(&entries->walk, entries->bitmap);
	entries->walking = true;
	MemoryContextSwitchTo(caller);
}

static void
drop_bitmap(GapEntries *entries)
{
	end_walk(entries);
	if (entries->bitmap != NULL)
		tbm_free(entries->bitmap);
	entries->bitmap = NULL;
}

void
gap_entries_end(GapEntries *entries)
{
	drop_bitmap(entries);
	if (entries->scan != NULL)
		index_endscan(entries->scan);
}

/* Picks among the items after so many. */
static void
start_picker(GapEntries *entries, double rate, uint64 passed)
{
	gs_bernoulli_init(&entries->picker, gs_rate(rate), gap_fresh_key());
	entries->picker.decided = passed;
	entries->next_pick = gs_bernoulli_next(&entries->picker);
}

void
gap_entries_start(GapEntries *entries, GapEntriesUse use, BlockNumber nblocks,
				  double rate, int64 capacity)
{
	drop_bitmap(entries);
	entries->use = use;
	entries->nblocks = nblocks;
	entries->opened = entries->complete = false;
	entries->useless = entries->recheck = false;
	entries->count = entries->held_count = entries->drawn = 0;
	entries->index_pages = entries->heap_pages = entries->page_changes = 0;
	entries->last_page = InvalidBlockNumber;
	entries->rate = rate;
	entries->capacity = capacity;
}

int64
gap_address_capacity(void)
{
	return (int64) work_mem * 1024 / 2 / (int64) sizeof(GapAddress);
}

GapAddress *
gap_grow_addresses(GapAddress *array, int64 *allocated, int64 capacity,
				   MemoryContext context)
{
	Size bytes;

	*allocated = Max(Min(4 * *allocated, capacity), *allocated + LEAST_GROWTH);
	bytes = *allocated * sizeof(GapAddress);
	return array == NULL ? MemoryContextAlloc(context, bytes)
						 : repalloc_huge(array, bytes);
}

static inline void
hold(GapEntries *entries, GapAddress address)
{
	if (unlikely(entries->held_count == entries->allocated))
		entries->held =
			gap_grow_addresses(entries->held, &entries->allocated,
							   entries->capacity, entries->context);
	entries->held[entries->held_count++] = address;
}

/* Moves a Bernoulli sample of the held entries to the front, and counts it. */
static int64
gather_sample(GapEntries *entries, double rate)
{
	GapAddress *held = entries->held;
	GsBernoulli picker;
	int64 count = 0;
	uint64 position;

	gs_bernoulli_init(&picker, gs_rate(rate), gap_fresh_key());
	while ((position = gs_bernoulli_next(&picker)) <=
		   (uint64) entries->held_count)
	{
		GapAddress chosen = held[position - 1];

		held[position - 1] = held[count];
		held[count++] = chosen;
	}
	return count;
}

static inline void
note_page(GapEntries *entries, BlockNumber page)
{
	uint8 *byte = &entries->named[page % NAMED_BITS / 8];
	int bit = 1 << page % 8;

	entries->page_changes++;
	entries->heap_pages += (*byte & bit) == 0;
	*byte |= bit;
	entries->last_page = page;
}

/* Sets the tree's parameters, if the other table has exactly one row. */
static void
read_joined_row(GapEntries *entries)
{
	PlanState *outer = outerPlanState(entries->join);
	ExprContext *context = entries->join->js.ps.ps_ExprContext;
	TupleTableSlot *row;
	ListCell *cell;

	ExecReScan(&entries->join->js.ps);
	row = ExecProcNode(outer);
	if (TupIsNull(row))
	{
		entries->complete = true;
		return;
	}

	ResetExprContext(context);
	foreach(cell, ((NestLoop *) entries->join->js.ps.plan)->nestParams)
	{
		NestLoopParam *link = lfirst_node(NestLoopParam, cell);
		ParamExecData *param = &context->ecxt_param_exec_vals[link->paramno];
		AttrNumber number = link->paramval->varattno;
		Form_pg_attribute column =
			TupleDescAttr(row->tts_tupleDescriptor, number - 1);
		Datum value = slot_getattr(row, number, &param->isnull);
		MemoryContext caller =
			MemoryContextSwitchTo(context->ecxt_per_tuple_memory);

		if (!param->isnull)
			param->value = datumCopy(value, column->attbyval, column->attlen);
		MemoryContextSwitchTo(caller);
	}
	row = ExecProcNode(outer);
	entries->useless = !TupIsNull(row);
}

static void
open_entries(GapEntries *entries)
{
	Size bytes = Min(entries->nblocks, NAMED_BITS - 1) / 8 + 1;

	entries->opened = true;
	if (entries->named == NULL)
		entries->named = MemoryContextAlloc(entries->context, bytes);
	memset(entries->named, 0, bytes);
	start_picker(entries, entries->rate, 0);

	if (entries->join != NULL)
		read_joined_row(entries);
	if (entries->complete || entries->useless)
		return;
	if (entries->use == GAP_ENTRIES_BITMAP)
		ExecReScan(entries->tree);
	else
		entries->scan =
			gap_scan_index(entries->tree, entries->heap, entries->scan, false);
}

static void
build_bitmap(GapEntries *entries)
{
	MemoryContext caller = MemoryContextSwitchTo(entries->context);
	GapBitmapPage page;

	entries->bitmap = (TIDBitmap *) MultiExecProcNode(entries->tree);
	MemoryContextSwitchTo(caller);
	begin_walk(entries);
	while (gap_walk_bitmap(&entries->walk, &page) &&
		   page.page < entries->nblocks)
	{
		CHECK_FOR_INTERRUPTS();
		entries->count += page.count >= 0 ? page.count : MaxHeapTuplesPerPage;
		entries->recheck |= page.recheck || page.count < 0;
		entries->heap_pages++;
	}
	end_walk(entries);
	entries->page_changes = entries->heap_pages;
	entries->complete = true;
}

/* Returns false at the end, or if a batch is full. */
static bool
read_stride(GapEntries *entries)
{
	IndexScanDesc scan = entries->scan;

	CHECK_FOR_INTERRUPTS();
	for (int i = 0; i < STRIDE; i++)
	{
		ItemPointer root = index_getnext_tid(scan, ForwardScanDirection);
		BlockNumber page;

		if (root == NULL)
		{
			entries->complete = true;
			return false;
		}

		/* A page that is newer than our snapshot has nothing for us. */
		page = ItemPointerGetBlockNumber(root);
		if (unlikely(page >= entries->nblocks))
			continue;
		if (page != entries->last_page)
			note_page(entries, page);
		if ((uint64) ++entries->count != entries->next_pick)
			continue;

		entries->next_pick = gs_bernoulli_next(&entries->picker);
		entries->recheck |= scan->xs_recheck;
		hold(entries, gap_address(page, ItemPointerGetOffsetNumber(root)));
		if (entries->held_count == entries->capacity &&
			entries->use == GAP_ENTRIES_STREAM)
			return false;
	}

	/* By the number read, so that the rate tells nothing of what is held. */
	if (entries->use == GAP_ENTRIES_HOLD &&
		(double) (entries->count + STRIDE) * entries->rate >
			(double) entries->capacity)
	{
		entries->held_count = gather_sample(entries, 0.5);
		entries->rate /= 2;
		start_picker(entries, entries->rate, entries->count);
	}
	return true;
}

void
gap_entries_read(GapEntries *entries, double time)
{
	double start = gap_pages_so_far() - entries->index_pages;
	int64 before = entries->count;
	bool more = true;

	if (!entries->opened)
		open_entries(entries);
	if (entries->complete || entries->useless)
		;
	else if (entries->use == GAP_ENTRIES_BITMAP)
		build_bitmap(entries);
	else
	{
		if (entries->tree->instrument != NULL)
			InstrStartNode(entries->tree->instrument);
		do
		{
			more = read_stride(entries);
			entries->index_pages = gap_pages_so_far() - start;
		} while (more && gap_entries_time(entries) < time);
		if (entries->tree->instrument != NULL)
			InstrStopNode(entries->tree->instrument,
						  (double) (entries->count - before));
	}
	entries->index_pages = gap_pages_so_far() - start;
}

double
gap_entries_most_pages(const GapEntries *entries)
{
	if (entries->nblocks <= NAMED_BITS)
		return entries->heap_pages;
	return Min(entries->page_changes, entries->nblocks);
}

void
gap_entries_draw(GapEntries *entries, double rate)
{
	Assert(entries->complete);
	if (entries->bitmap == NULL)
	{
		entries->drawn = gather_sample(entries, rate);
		return;
	}
	begin_walk(entries);
	start_picker(entries, rate, 0);
	entries->walked = 0;
}

/* Every slot of a lossy page is a candidate. */
static void
walk_batch(GapEntries *entries)
{
	GapBitmapPage page;

	while (entries->walking && entries->held_count < BITMAP_BATCH)
	{
		uint64 first = entries->walked + 1;

		CHECK_FOR_INTERRUPTS();
		if (!gap_walk_bitmap(&entries->walk, &page) ||
			page.page >= entries->nblocks)
		{
			end_walk(entries);
			return;
		}
		entries->walked += page.count >= 0 ? page.count : MaxHeapTuplesPerPage;
		for (; entries->next_pick <= entries->walked;
			 entries->next_pick = gs_bernoulli_next(&entries->picker))
		{
			uint64 i = entries->next_pick - first;

			hold(entries, gap_address(page.page, page.count >= 0
													 ? page.offsets[i]
													 : i + FirstOffsetNumber));
		}
	}
}

int64
gap_entries_next_batch(GapEntries *entries, const GapAddress **batch)
{
	int64 count = entries->drawn;

	entries->drawn = 0;
	if (entries->use != GAP_ENTRIES_HOLD)
	{
		if (entries->use == GAP_ENTRIES_BITMAP)
			walk_batch(entries);
		else if (entries->held_count == 0 && !entries->complete)
			gap_entries_read(entries, INFINITY);
		count = entries->held_count;
		entries->held_count = 0;
	}
	if (count > 1)
		sort_addresses(entries->held, count);
	*batch = entries->held;
	return count;
}

void
gap_entries_note_dead(GapEntries *entries)
{
	if (entries->use == GAP_ENTRIES_STREAM && entries->capacity == 1 &&
		!entries->scan->xactStartedInRecovery)
		entries->scan->kill_prior_tuple = true;
}

/* A standby pays the marks no heed. */
bool
gap_too_many_dead(int64 dead, int64 live)
{
	return dead > FEW_DEAD_ENTRIES + live / 4 && !RecoveryInProgress();
}
