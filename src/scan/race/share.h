/*
 * share.h
 *		Reads each of a table's matching rows with one probability, from its
 *		slots or from an index's entries, whichever is cheaper.
 */
#ifndef GAP_SHARE_H
#define GAP_SHARE_H

#include "core/budget.h"
#include "scan/heap/row_stream.h"
#include "scan/race/source.h"
#include "scan/store/pool.h"

typedef struct GapShareSpec
{
	GapScanSpec scan;
	bool reads_all; /* is the scan sure to be run to its end? */
	int sharers;	/* the partitions and processes that share the budget */

	/* For a parallel scan, whose processes must all decide alike. */
	BlockNumber planned_pages;
} GapShareSpec;

typedef enum GapShareWay
{
	GAP_SHARE_NOTHING,
	GAP_SHARE_SLOTS,
	GAP_SHARE_ONE_BY_ONE, /* entries, as an index scan: dead ones get marked */
	GAP_SHARE_BATCHES	  /* entries, fetched in table order */
} GapShareWay;

typedef struct GapShare
{
	ScanState *node;
	GapShareSpec spec;
	ExprState *guard; /* see source.h */
	GapBounds *bounds;
	GapEntries *entries; /* NULL if no index serves */
	GapPageSet named;
	GapPool pool;
	GsBudget budget;
	pg_atomic_uint64 *next_page; /* shared, in a parallel scan */

	GapShareWay way;
	bool at_first_row; /* has a probe left the entries there? */
	GapLookahead lookahead;
	GapRowStream stream;
	int64 dead_before; /* the stream's count, before the current entry */
	GapPageRows rows;
	int returned;
	HeapTupleData tuple;

	int64 entries_before; /* for EXPLAIN: in earlier passes */
} GapShare;

typedef enum GapProbe
{
	GAP_PROBE_FOUND,
	GAP_PROBE_NONE, /* the share is then empty */
	GAP_PROBE_GAVE_UP
} GapProbe;

/* "entries" is the plan for them, or NULL. */
extern void gap_share_init(GapShare *share, ScanState *node,
						   const GapShareSpec *spec, ExprState *guard,
						   PlanState *entries);
extern void gap_share_end(GapShare *share);

/* Has the table's pages shared out among processes by this counter. */
extern void gap_share_attach(GapShare *share, pg_atomic_uint64 *next_page);

/* For each scan.  Under SERIALIZABLE, this would lock the whole table. */
extern void gap_share_begin(GapShare *share);

/* Does any row pass the guard and these conditions? */
extern GapProbe gap_share_probe(GapShare *share, ExprState *conditions);

/* Starts the sample.  False if PostgreSQL's scan would be faster. */
extern bool gap_share_start(GapShare *share, double fraction, uint64 key);

/* The next row that passes the guard, in the node's scan slot. */
extern TupleTableSlot *gap_share_next(GapShare *share);

/* Lets go of the pages of a sample that is not read to its end. */
extern void gap_share_stop(GapShare *share);

static inline bool
gap_share_has_begun(const GapShare *share)
{
	return share->stream.reader.rel != NULL;
}

#endif /* GAP_SHARE_H */
