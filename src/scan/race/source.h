/*
 * source.h
 *		One table, or partition, that a race draws candidates from.
 *
 * A source is a GapSkipScan that is told an address, and returns the row there
 * if it is visible and passes the table's conditions.  Those come in three
 * steps, so that no expression sees a row that PostgreSQL's plan would keep
 * from it: the guard, which is what that plan's index enforces; the other
 * conditions, in that plan's order; and only then the columns.
 */
#ifndef GAP_SOURCE_H
#define GAP_SOURCE_H

#include "index/bounds.h"
#include "scan/heap/entries.h"
#include "scan/heap/heap_page.h"

/* How PostgreSQL's plan reads the entries that we read. */
typedef enum GapRival
{
	GAP_RIVAL_OTHER, /* not at all; as a rule, it has a sequential scan */
	GAP_RIVAL_INDEX,
	GAP_RIVAL_INDEX_ONLY,
	GAP_RIVAL_BITMAP
} GapRival;

/* What the planner knows of a scan of ours and its rival. */
typedef struct GapScanSpec
{
	GapRival rival;

	/* Is the guard too costly or unsafe to put to any row of the table? */
	bool entries_only;
} GapScanSpec;

typedef struct GapSourceSpec
{
	GapScanSpec scan;
	int rows_per_page; /* the most that PostgreSQL's scan gets from one */

	/* For groups: the index's columns that hold the group's, from 1. */
	AttrNumber group_columns[INDEX_MAX_KEYS];
} GapSourceSpec;

/* What the candidates of one scan have led to. */
typedef struct GapTally
{
	int64 dead; /* entries whose rows are dead for good */
	int64 live; /* other entries */
	int64 rows; /* slots whose rows pass the guard */
} GapTally;

typedef struct GapSource
{
	CustomScanState base;
	GapSourceSpec spec;
	ExprState *guard;
	GapBounds *bounds;
	GapEntries *entries; /* NULL if no index serves */
	GapPageSet named;
	GapHeapReader reader;

	/* The candidate to be fetched. */
	bool has_address;
	bool from_entries;
	bool is_listed; /* is it known to be a visible row of the pinned page? */
	GapAddress address;
	GapTally *tally;
	HeapTupleData tuple;

	bool counted; /* has the table's scan been, in the statistics? */

	/* For EXPLAIN, over all rescans. */
	int64 entries_before;
	int64 fetches;
} GapSource;

/* "entries" is the plan for them, or NULL. */
extern void gap_source_init(GapSource *source, const GapSourceSpec *spec,
							ExprState *guard, PlanState *entries);
extern void gap_source_end(GapSource *source);

/* For each scan of the node above.   */
extern void gap_source_start(GapSource *source, GapLookahead *lookahead,
							 GapTally *tally);

/* Opens the entries, during their turn.  So many sources share work_mem. */
extern void gap_source_open_entries(GapSource *source, int sharers);

/* The pages that the entries so far show PostgreSQL's scan to read. */
extern double gap_source_known_pages(const GapSource *source);

/* Could this slot hold a row, as far as the gapsample index knows? */
extern bool gap_source_may_hold(GapSource *source, GapAddress address);

/* The row at this address with the node's columns, or NULL. */
extern TupleTableSlot *gap_source_try(GapSource *source, GapAddress address,
									  bool from_entries);

/* Lists a page's visible rows, and keeps the page pinned. */
extern void gap_source_list_page(GapSource *source, BlockNumber page,
								 GapPageRows *rows);

/* As gap_source_try(), for one of the rows that were just listed. */
extern TupleTableSlot *gap_source_try_listed(GapSource *source,
											 OffsetNumber offset);

/* The node's access method, which gap_source_try() leads to. */
extern TupleTableSlot *gap_source_fetch(ScanState *node);

/* Lets go of the last row's page. */
extern void gap_source_release(GapSource *source);

static inline Index
gap_source_rti(const GapSource *source)
{
	return ((Scan *) source->base.ss.ps.plan)->scanrelid;
}

/* The index, if the table is large enough to be worth reading it for. */
static inline GapBounds *
gap_useful_bounds(GapBounds *bounds, const GapHeapReader *reader)
{
	return reader->nblocks >= 8 ? bounds : NULL;
}

#endif /* GAP_SOURCE_H */
