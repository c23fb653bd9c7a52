/*
 * page_filter.c
 *		Collects the pages that indexes name, within a budget.
 *
 * A page too many does no harm, as all conditions are still applied.  So any
 * one arm of an AND will do, and pages left by an arm that gave up can stay.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"

#include "scan/heap/entries.h"
#include "scan/heap/page_filter.h"

void
gap_page_filter_init(GapPageFilter *filter, PlanState *tree, bool reads_all,
					 int sharers)
{
	*filter = (GapPageFilter){.tree = tree, .reads_all = reads_all};
	gs_budget_init(&filter->budget, sharers);
}

static bool
read_index(GapPageFilter *filter, PlanState *node, Relation heap)
{
	double left = gs_budget_left(&filter->budget, GS_STAKE_BLIND);
	GapEntries entries;
	bool as_bitmap;

	gap_entries_init(&entries, node, heap, &filter->pages);
	as_bitmap = !gap_entries_can_step(&entries);

	/* A bitmap cannot be broken off, so its whole index must be affordable. */
	if (left < (as_bitmap ? RelationGetNumberOfBlocks(
								gap_index_field(node, RelationDesc))
						  : 1))
		return false;
	do
	{
		gap_entries_begin_turn(&entries);
		if (entries.stage == GAP_ENTRIES_UNOPENED)
			gap_entries_open(&entries, as_bitmap);
		gap_entries_advance(&entries,
							as_bitmap ? PG_INT64_MAX : GAP_ENTRIES_STRIDE);
		gap_entries_end_turn(&entries);
	} while (gap_entries_are_open(&entries) &&
			 gap_entries_time(&entries) < left);
	gap_entries_close(&entries);
	gs_budget_charge(&filter->budget, GS_STAKE_BLIND,
					 as_bitmap ? entries.index_pages
							   : gap_entries_time(&entries));
	return entries.stage == GAP_ENTRIES_COMPLETE;
}

static bool
read_tree(GapPageFilter *filter, PlanState *node, Relation heap)
{
	check_stack_depth();
	if (IsA(node, BitmapOrState))
	{
		BitmapOrState *any = (BitmapOrState *) node;

		for (int i = 0; i < any->nplans; i++)
			if (!read_tree(filter, any->bitmapplans[i], heap))
				return false;
		return true;
	}
	if (IsA(node, BitmapAndState))
	{
		BitmapAndState *all = (BitmapAndState *) node;

		for (int i = 0; i < all->nplans; i++)
			if (read_tree(filter, all->bitmapplans[i], heap))
				return true;
		return false;
	}
	return read_index(filter, node, heap);
}

const GapPageSet *
gap_page_filter_build(GapPageFilter *filter, Relation heap,
					  BlockNumber nblocks, double density)
{
	double pages = nblocks * density;

	/* SERIALIZABLE has to meet the same rows as it would without. */
	if (filter->tree == NULL || IsolationIsSerializable() ||
		pages <= GS_LEAST_TURN)
		return NULL;

	/* What the last scan was spared is not counted, so it earns no more. */
	gs_budget_settle(&filter->budget, filter->budget.known);
	gs_budget_learn(&filter->budget, filter->reads_all ? pages : 0, 1);
	gap_page_set_empty(&filter->pages, nblocks, (Size) work_mem * 1024 / 2,
					   filter->tree->state->es_query_cxt);
	return read_tree(filter, filter->tree, heap) ? &filter->pages : NULL;
}
