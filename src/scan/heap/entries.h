/*
 * entries.h
 *		The one reader of the addresses that a user's index finds.
 *
 * An entry points at the root of a HOT chain, and a visible row has one entry
 * in a scan or a bitmap.  So a Bernoulli sample of the entries is one of the
 * matching rows.  Nothing is lost by fetching late: a slot that is vacuumed
 * and used again meanwhile holds a row that our snapshot cannot see.
 */
#ifndef GAP_ENTRIES_H
#define GAP_ENTRIES_H

#include "access/genam.h"
#include "access/itup.h"
#include "access/relscan.h"
#include "miscadmin.h"
#include "nodes/execnodes.h"

#include "scan/heap/address.h"
#include "scan/heap/compat.h"
#include "scan/heap/page_set.h"

/* So many entries are read between two looks at the budget. */
#define GAP_ENTRIES_STRIDE 256

typedef enum GapEntriesStage
{
	GAP_ENTRIES_UNOPENED,
	GAP_ENTRIES_STEPPING, /* through the index, which can be broken off */
	GAP_ENTRIES_WALKING,  /* through a bitmap, which was built in one step */
	GAP_ENTRIES_COMPLETE,
	GAP_ENTRIES_USELESS /* the joined table has more than one row */
} GapEntriesStage;

typedef struct GapEntries
{
	PlanState *tree;	 /* an Index Scan, or the nodes of a bitmap */
	NestLoopState *join; /* if the tree's values come from another table */
	Relation heap;
	GapPageSet *named; /* the pages that the entries point to */

	GapEntriesStage stage;
	GapAddress address; /* of the current entry */
	IndexScanDesc scan;
	ScanDirection direction;
	TIDBitmap *bitmap;
	GapBitmapWalk *walk;
	GapBitmapPage page;
	int passed; /* of that page's entries */

	/* What has been read, since the last reset. */
	int64 count;
	double index_pages;
	double heap_pages; /* at least so many are named */
	bool lossy;		   /* has the bitmap named a page without its rows? */

	/* The same figures, when the current turn began. */
	int64 count_before;
	double pages_before;
} GapEntries;

/* The plan is such a tree, or a Nested Loop with one on its inner side. */
extern void gap_entries_init(GapEntries *entries, PlanState *plan,
							 Relation heap, GapPageSet *named);

/* Can the entries be read a few at a time? */
extern bool gap_entries_can_step(const GapEntries *entries);

/* Frees what only a bitmap would need, for entries that are to be stepped. */
extern void gap_entries_forgo_bitmap(GapEntries *entries);

/* Goes back to GAP_ENTRIES_UNOPENED. */
extern void gap_entries_reset(GapEntries *entries);

/* Frees the scan or the bitmap.  The figures stay. */
extern void gap_entries_close(GapEntries *entries);

/* Entries are opened and read during turns, so that their pages count. */
extern void gap_entries_begin_turn(GapEntries *entries);
extern void gap_entries_end_turn(GapEntries *entries);

/* The set of named pages must have been emptied. */
extern void gap_entries_open(GapEntries *entries, bool as_bitmap);

/* Goes back to the start of a bitmap that has been built. */
extern void gap_entries_rewind(GapEntries *entries);

/* Moves past the bitmap's next page, which is then in entries->page. */
extern bool gap_entries_next_page(GapEntries *entries);

/* Moves on by so many entries, or returns false if they end first. */
extern bool gap_entries_advance(GapEntries *entries, int64 distance);

static inline void
gap_entries_note_page(GapEntries *entries, BlockNumber page)
{
	CHECK_FOR_INTERRUPTS();
	entries->heap_pages += gap_page_set_add(entries->named, page);
}

/* The same as to advance by 1, for an index scan.  Inline, as it is hot. */
static inline bool
gap_entries_step(GapEntries *entries)
{
	IndexScanDesc scan = entries->scan;
	ItemPointer root;
	BlockNumber page;

	Assert(entries->stage == GAP_ENTRIES_STEPPING);
	root = index_getnext_tid(scan, entries->direction);
	if (root == NULL)
	{
		entries->stage = GAP_ENTRIES_COMPLETE;
		return false;
	}
	page = ItemPointerGetBlockNumber(root);
	if (page != gap_address_page(entries->address))
		gap_entries_note_page(entries, page);
	entries->address =
		gap_address(page, ItemPointerGetOffsetNumber(root), scan->xs_recheck);
	entries->count++;
	return true;
}

/* A key column of an Index Scan's current entry, counted from 1. */
static inline Datum
gap_entries_value(const GapEntries *entries, int column, bool *isnull)
{
	IndexScanDesc scan = entries->scan;

	return index_getattr(scan->xs_itup, column, scan->xs_itupdesc, isnull);
}

/* Tells the index, if it still can, that the current entry is dead. */
extern void gap_entries_note_dead(GapEntries *entries);

static inline bool
gap_entries_are_open(const GapEntries *entries)
{
	return entries->stage == GAP_ENTRIES_STEPPING ||
		   entries->stage == GAP_ENTRIES_WALKING;
}

/* The total size of the indexes that the entries come from, in pages. */
extern double gap_entries_index_size(const GapEntries *entries);

/* What reading has taken so far, in the budget's unit. */
extern double gap_entries_time(const GapEntries *entries);

#endif /* GAP_ENTRIES_H */
