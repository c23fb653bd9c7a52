/*
 * entries.c
 *		Reads an index with the keys of the planner's own nodes.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/itup.h"
#include "access/relscan.h"
#include "executor/nodeIndexscan.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/datum.h"

#include "core/budget.h"
#include "scan/heap/entries.h"
#include "scan/heap/heap_page.h"
#include "scan/heap/restart.h"

void
gap_entries_init(GapEntries *entries, PlanState *plan, Relation heap,
				 GapPageSet *named)
{
	*entries = (GapEntries){.tree = plan,
							.heap = heap,
							.named = named,
							.direction = ForwardScanDirection};
	if (IsA(plan, NestLoopState))
	{
		entries->join = (NestLoopState *) plan;
		entries->tree = innerPlanState(plan);
	}
	else if (IsA(plan, IndexScanState))
		entries->direction = ((IndexScan *) plan->plan)->indexorderdir;
}

/* Only a bitmap merges the entries that an array's elements each find. */
bool
gap_entries_can_step(const GapEntries *entries)
{
	BitmapIndexScanState *node = (BitmapIndexScanState *) entries->tree;

	return IsA(node, IndexScanState) ||
		   (IsA(node, BitmapIndexScanState) && node->biss_NumArrayKeys == 0 &&
			node->biss_RelationDesc->rd_indam->amgettuple != NULL);
}

/*
 * A Bitmap Index Scan begins a scan as it is initialized.  For a btree that
 * takes 27 kB, which adds up over thousands of partitions.
 */
void
gap_entries_forgo_bitmap(GapEntries *entries)
{
	BitmapIndexScanState *node = (BitmapIndexScanState *) entries->tree;

	if (IsA(node, BitmapIndexScanState) && node->biss_ScanDesc != NULL &&
		gap_entries_can_step(entries))
	{
		index_endscan(node->biss_ScanDesc);
		node->biss_ScanDesc = NULL;
	}
}

static void
drop_bitmap(GapEntries *entries)
{
	if (entries->bitmap == NULL)
		return;
	gap_end_walk(entries->walk);
	pfree(entries->walk);
	tbm_free(entries->bitmap);
	entries->bitmap = NULL;
}

void
gap_entries_reset(GapEntries *entries)
{
	drop_bitmap(entries);
	entries->stage = GAP_ENTRIES_UNOPENED;
	entries->count = 0;
	entries->index_pages = entries->heap_pages = 0;
	entries->lossy = false;
}

void
gap_entries_close(GapEntries *entries)
{
	drop_bitmap(entries);
	if (entries->scan != NULL)
		index_endscan(entries->scan);
	entries->scan = NULL;
}

void
gap_entries_begin_turn(GapEntries *entries)
{
	entries->count_before = entries->count;
	entries->pages_before = gap_pages_so_far();
}

/* A bitmap's nodes have counted their own rows for EXPLAIN. */
void
gap_entries_end_turn(GapEntries *entries)
{
	entries->index_pages += gap_pages_so_far() - entries->pages_before;
	if (entries->tree->instrument != NULL && entries->bitmap == NULL &&
		entries->scan != NULL)
	{
		InstrStartNode(entries->tree->instrument);
		InstrStopNode(entries->tree->instrument,
					  (double) (entries->count - entries->count_before));
	}
}

double
gap_entries_time(const GapEntries *entries)
{
	return entries->index_pages + (double) entries->count * GS_ENTRY_TIME;
}

static bool
add_index_size(PlanState *node, void *pages)
{
	if (IsA(node, IndexScanState) || IsA(node, BitmapIndexScanState))
		*(double *) pages +=
			RelationGetNumberOfBlocks(gap_index_field(node, RelationDesc));
	return planstate_tree_walker(node, add_index_size, pages);
}

double
gap_entries_index_size(const GapEntries *entries)
{
	double pages = 0;

	add_index_size(entries->tree, &pages);
	return pages;
}

/*
 * Sets the tree's parameters from the other table's first row.  Returns how
 * many rows that table has: 0, 1, or 2 for more.
 */
static int
read_joined_rows(NestLoopState *join)
{
	PlanState *outer = outerPlanState(join);
	ExprContext *context = join->js.ps.ps_ExprContext;
	TupleTableSlot *row;
	ListCell *cell;

	ExecReScan(&join->js.ps);
	row = ExecProcNode(outer);
	if (TupIsNull(row))
		return 0;

	ResetExprContext(context);
	foreach(cell, ((NestLoop *) join->js.ps.plan)->nestParams)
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
	return TupIsNull(row) ? 1 : 2;
}

static void
begin_steps(GapEntries *entries)
{
	PlanState *node = entries->tree;
	ExprContext *context = gap_index_field(node, RuntimeContext);

	if (gap_index_field(node, NumRuntimeKeys) > 0)
	{
		ResetExprContext(context);
		ExecIndexEvalRuntimeKeys(context, gap_index_field(node, RuntimeKeys),
								 gap_index_field(node, NumRuntimeKeys));
	}
	if (entries->scan == NULL)
		entries->scan = gap_begin_index_scan(node, entries->heap);
	if (node->instrument != NULL)
		InstrEndLoop(node->instrument);
	entries->scan->xs_want_itup = IsA(node, IndexScanState);
	index_rescan(entries->scan, gap_index_field(node, ScanKeys),
				 entries->scan->numberOfKeys, NULL, 0);
	entries->stage = GAP_ENTRIES_STEPPING;
}

static void
begin_walk(GapEntries *entries)
{
	gap_begin_walk(entries->walk, entries->bitmap);
	entries->page.count = entries->passed = 0;
	entries->stage = GAP_ENTRIES_WALKING;
}

/*
 * ExecReScan() would compute every index's keys at once.  A BitmapAnd stops at
 * its first empty bitmap, and the later keys may be errors.
 */
static bool
restart_tree(PlanState *node, void *context)
{
	gap_restart_when_run(node);
	return planstate_tree_walker(node, restart_tree, context);
}

static void
build_bitmap(GapEntries *entries)
{
	restart_tree(entries->tree, NULL);
	entries->bitmap = (TIDBitmap *) MultiExecProcNode(entries->tree);
	entries->walk = palloc(sizeof(GapBitmapWalk));
	begin_walk(entries);
}

void
gap_entries_rewind(GapEntries *entries)
{
	MemoryContext caller =
		MemoryContextSwitchTo(entries->tree->state->es_query_cxt);

	gap_end_walk(entries->walk);
	begin_walk(entries);
	entries->count = 0;
	MemoryContextSwitchTo(caller);
}

void
gap_entries_open(GapEntries *entries, bool as_bitmap)
{
	MemoryContext caller =
		MemoryContextSwitchTo(entries->tree->state->es_query_cxt);
	int rows = entries->join != NULL ? read_joined_rows(entries->join) : 1;

	Assert(entries->stage == GAP_ENTRIES_UNOPENED);
	Assert(as_bitmap || gap_entries_can_step(entries));
	entries->address = gap_address(InvalidBlockNumber, 0, false);
	if (rows == 0)
		entries->stage = GAP_ENTRIES_COMPLETE;
	else if (rows > 1)
		entries->stage = GAP_ENTRIES_USELESS;
	else if (as_bitmap)
		build_bitmap(entries);
	else
		begin_steps(entries);
	MemoryContextSwitchTo(caller);
}

/* Every slot of a lossy page counts as an entry. */
static bool
walk(GapEntries *entries, int64 distance)
{
	GapBitmapPage *page = &entries->page;

	for (;;)
	{
		bool lossy = page->count < 0;
		int size = lossy ? MaxHeapTuplesPerPage : page->count;
		int stride = (int) Min(distance, size - entries->passed);

		entries->passed += stride;
		entries->count += stride;
		distance -= stride;
		if (distance == 0)
		{
			entries->address = gap_address(
				page->page,
				lossy ? entries->passed : page->offsets[entries->passed - 1],
				lossy || page->recheck);
			return true;
		}
		if (!gap_walk_bitmap(entries->walk, page))
			return false;
		gap_entries_note_page(entries, page->page);
		entries->lossy |= page->count < 0;
		entries->passed = 0;
	}
}

bool
gap_entries_next_page(GapEntries *entries)
{
	GapBitmapPage *page = &entries->page;

	if (entries->stage != GAP_ENTRIES_WALKING)
		return false;
	if (!gap_walk_bitmap(entries->walk, page))
	{
		entries->stage = GAP_ENTRIES_COMPLETE;
		return false;
	}
	gap_entries_note_page(entries, page->page);
	entries->passed = page->count < 0 ? MaxHeapTuplesPerPage : page->count;
	entries->count += entries->passed;
	return true;
}

bool
gap_entries_advance(GapEntries *entries, int64 distance)
{
	bool more = true;

	Assert(distance > 0);
	if (entries->stage == GAP_ENTRIES_STEPPING)
		while (distance-- > 0 && more)
			more = gap_entries_step(entries);
	else if (entries->stage == GAP_ENTRIES_WALKING)
		more = walk(entries, distance);
	else
		return false;
	if (!more)
		entries->stage = GAP_ENTRIES_COMPLETE;
	return more;
}

void
gap_entries_note_dead(GapEntries *entries)
{
	if (entries->stage == GAP_ENTRIES_STEPPING &&
		!entries->scan->xactStartedInRecovery)
		entries->scan->kill_prior_tuple = true;
}
