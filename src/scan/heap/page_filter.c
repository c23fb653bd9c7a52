/*
 * page_filter.c
 *		Marks the pages that indexes name, within a budget.
 *
 * A page too many does no harm, as all conditions are still applied.  So any
 * one arm of an AND will do, and marks left by an arm that gave up can stay.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/heap/entries.h"
#include "scan/heap/heap_page.h"
#include "scan/heap/page_filter.h"

typedef struct Marker
{
	GapPageFilter *filter;
	Relation heap;
	double deadline; /* for gap_pages_so_far(); entries bring it forward */
} Marker;

static inline void
mark(GapPageFilter *filter, BlockNumber page)
{
	BlockNumber run = page >> filter->shift;

	if (page < filter->nblocks)
		filter->bits[run / 8] |= 1 << run % 8;
}

static bool
mark_by_steps(Marker *marker, PlanState *node)
{
	IndexScanDesc scan = gap_scan_index(node, marker->heap, NULL, false);
	ItemPointer root;
	double count = 0;

	if (node->instrument != NULL)
		InstrStartNode(node->instrument);
	while ((root = index_getnext_tid(scan, ForwardScanDirection)) != NULL &&
		   gap_pages_so_far() < marker->deadline)
	{
		CHECK_FOR_INTERRUPTS();
		mark(marker->filter, ItemPointerGetBlockNumber(root));
		marker->deadline -= 1 / GAP_ENTRIES_PER_PAGE;
		count++;
	}
	if (node->instrument != NULL)
		InstrStopNode(node->instrument, count);
	index_endscan(scan);
	return root == NULL;
}

/* This cannot be stopped, so the whole index has to be within the budget. */
static bool
mark_by_bitmap(Marker *marker, BitmapIndexScanState *node)
{
	GapBitmapWalk walk;
	GapBitmapPage page;
	TIDBitmap *bitmap;

	if (gap_pages_so_far() +
			RelationGetNumberOfBlocks(node->biss_RelationDesc) >
		marker->deadline)
		return false;
	ExecReScan(&node->ss.ps);
	bitmap = (TIDBitmap *) MultiExecProcNode(&node->ss.ps);
	gap_begin_walk(&walk, bitmap);
	while (gap_walk_bitmap(&walk, &page))
	{
		CHECK_FOR_INTERRUPTS();
		mark(marker->filter, page.page);
	}
	gap_end_walk(&walk);
	tbm_free(bitmap);
	return true;
}

static bool
mark_tree(Marker *marker, PlanState *node)
{
	check_stack_depth();
	if (IsA(node, BitmapOrState))
	{
		BitmapOrState *any = (BitmapOrState *) node;

		for (int i = 0; i < any->nplans; i++)
			if (!mark_tree(marker, any->bitmapplans[i]))
				return false;
		return true;
	}
	if (IsA(node, BitmapAndState))
	{
		BitmapAndState *all = (BitmapAndState *) node;

		for (int i = 0; i < all->nplans; i++)
			if (mark_tree(marker, all->bitmapplans[i]))
				return true;
		return false;
	}
	if (gap_pages_so_far() >= marker->deadline)
		return false;
	return gap_entries_can_step(node)
			   ? mark_by_steps(marker, node)
			   : mark_by_bitmap(marker, castNode(BitmapIndexScanState, node));
}

bool
gap_page_filter_build(GapPageFilter *filter, PlanState *tree, Relation heap,
					  BlockNumber nblocks, double budget)
{
	Marker marker = {filter, heap, gap_pages_so_far() + budget};

	filter->nblocks = nblocks;
	filter->shift = 0;
	while ((nblocks >> filter->shift) / 8 / 1024 >= (Size) work_mem / 2)
		filter->shift++;
	if (filter->bits != NULL)
		pfree(filter->bits);
	filter->bits = MemoryContextAllocZero(tree->state->es_query_cxt,
										  (nblocks >> filter->shift) / 8 + 1);
	return mark_tree(&marker, tree);
}
