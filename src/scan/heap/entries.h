/*
 * entries.h
 *		The addresses that one of the user's indexes finds, as candidates.
 *
 * An entry points at the root of a HOT chain, and a visible row has one entry
 * in a scan or a bitmap.  So a Bernoulli sample of the entries is one of the
 * matching rows.  Nothing is lost by fetching late: a slot that is vacuumed
 * and used again meanwhile holds a row that our snapshot cannot see.
 */
#ifndef GAP_ENTRIES_H
#define GAP_ENTRIES_H

#include "nodes/execnodes.h"

#include "core/bernoulli.h"
#include "scan/heap/compat.h"

/* So many entries take as long to read as one heap page does. */
#define GAP_ENTRIES_PER_PAGE 512.0

/* Page and offset in one number, which sorts in table order. */
typedef uint64 GapAddress;

#define gap_address(page, offset) ((uint64) (page) << 16 | (offset))
#define gap_address_page(address) ((BlockNumber) ((address) >> 16))
#define gap_address_offset(address) ((OffsetNumber) (address))

/* How many addresses a node may hold. */
extern int64 gap_address_capacity(void);

/* Enlarges a full array, or makes one.  Past "capacity" it grows slowly. */
extern GapAddress *gap_grow_addresses(GapAddress *array, int64 *allocated,
									  int64 capacity, MemoryContext context);

typedef enum GapEntriesUse
{
	GAP_ENTRIES_STREAM, /* drawn from once, as they are read */
	GAP_ENTRIES_HOLD,	/* read to the end, then drawn from at any rates */
	GAP_ENTRIES_BITMAP	/* likewise, but read in one step */
} GapEntriesUse;

typedef struct GapEntries
{
	PlanState *tree;	 /* what would be below a Bitmap Heap Scan */
	NestLoopState *join; /* if the tree's values come from another table */
	Relation heap;
	MemoryContext context;

	GapEntriesUse use;
	BlockNumber nblocks;
	bool opened;
	bool complete;
	bool useless; /* the other table has more than one row */
	bool recheck; /* may a row fail the index's conditions? */

	/* What has been read, since the start. */
	int64 count;
	double index_pages;
	double heap_pages; /* at least so many are named */
	double page_changes;
	BlockNumber last_page;
	uint8 *named; /* a bit for each page, modulo its length */

	IndexScanDesc scan;
	TIDBitmap *bitmap;
	GapBitmapWalk walk;
	bool walking;

	/* Each entry is held with the probability "rate". */
	double rate;
	GsBernoulli picker;
	uint64 next_pick;
	uint64 walked;
	GapAddress *held;
	int64 held_count;
	int64 allocated;
	int64 capacity;
	int64 drawn; /* the first so many are the next batch */
} GapEntries;

/* The plan is a tree of bitmap nodes, or a Nested Loop with one inside. */
extern GapEntries *gap_entries_init(PlanState *plan, Relation heap);
extern void gap_entries_end(GapEntries *entries);

/* Can the plan's entries be read a few at a time? */
extern bool gap_entries_can_step(const PlanState *tree);

/*
 * Starts afresh, and reads nothing yet.  A stream is drawn from at "rate", in
 * batches of up to "capacity".  Entries that are held are thinned to about
 * that many, which lowers entries->rate from 1.
 */
extern void gap_entries_start(GapEntries *entries, GapEntriesUse use,
							  BlockNumber nblocks, double rate,
							  int64 capacity);

/* Reads until the end, a full batch, or this much of gap_entries_time(). */
extern void gap_entries_read(GapEntries *entries, double time);

/* In page reads. */
static inline double
gap_entries_time(const GapEntries *entries)
{
	return entries->index_pages +
		   (double) entries->count / GAP_ENTRIES_PER_PAGE;
}

/* No more pages than this are named. */
extern double gap_entries_most_pages(const GapEntries *entries);

/* Draws from complete entries, or from those that thinning has left. */
extern void gap_entries_draw(GapEntries *entries, double rate);

/* The next part of the draw, in ascending order, or none at its end. */
extern int64 gap_entries_next_batch(GapEntries *entries,
									const GapAddress **batch);

/* Tells the index, if it still can, that the last entry drawn is dead. */
extern void gap_entries_note_dead(GapEntries *entries);

/*
 * An index scan marks dead entries, so that later scans pass over them, and a
 * late fetch cannot.  After so many fetches, should one be left to run?
 */
extern bool gap_too_many_dead(int64 dead, int64 live);

/* Starts a scan for an Index Scan or a Bitmap Index Scan, or restarts one. */
extern IndexScanDesc gap_scan_index(PlanState *node, Relation heap,
									IndexScanDesc scan, bool with_values);

#endif /* GAP_ENTRIES_H */
