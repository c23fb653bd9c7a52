/*
 * compat.h
 *		Differences between the executors of PostgreSQL's versions.
 */
#ifndef GAP_SCAN_COMPAT_H
#define GAP_SCAN_COMPAT_H

#include "access/genam.h"
#include "access/tableam.h"
#include "commands/explain.h"
#include "executor/execPartition.h"
#include "executor/executor.h"
#include "executor/instrument.h"
#include "nodes/tidbitmap.h"
#include "storage/bufmgr.h"
#if PG_VERSION_NUM >= 170000
#include "storage/read_stream.h"
#endif
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif

#include "common/compat.h"

/* For a page that has just been read and locked. */
static inline void
gap_check_snapshot_age(Snapshot snapshot pg_attribute_unused(),
					   Relation rel pg_attribute_unused(),
					   Buffer buffer pg_attribute_unused())
{
#if PG_VERSION_NUM < 170000
	TestForOldSnapshot(snapshot, rel, BufferGetPage(buffer));
#endif
}

/*
 * A read stream, for pages in ascending order.  Where there are none, it is
 * NULL.  Reads can be batched only if the callback never waits.
 */
#if PG_VERSION_NUM >= 170000
#if PG_VERSION_NUM < 180000
#define READ_STREAM_USE_BATCHING 0
#endif
#define gap_begin_reads(rel, strategy, callback, state, data_size, may_wait)  \
	read_stream_begin_relation(                                               \
		READ_STREAM_SEQUENTIAL | ((may_wait) ? 0 : READ_STREAM_USE_BATCHING), \
		strategy, rel, MAIN_FORKNUM, callback, state, data_size)
#else
#define gap_begin_reads(rel, strategy, callback, state, data_size, may_wait)  \
	((void) (callback), NULL)
#define read_stream_next_buffer(reads, data) InvalidBuffer
#define read_stream_end(reads) ((void) 0)
#endif

/*
 * A custom scan gets a virtual slot, which has no system columns.  To have a
 * heap tuple's, it calls the first when it is created and the second when it
 * begins.
 */
static inline void
gap_ask_for_heap_slot(CustomScanState *node pg_attribute_unused())
{
#if PG_VERSION_NUM >= 160000
	node->slotOps = &TTSOpsBufferHeapTuple;
#endif
}

static inline void
gap_settle_heap_slot(CustomScanState *node pg_attribute_unused())
{
#if PG_VERSION_NUM < 160000
	PlanState *state = &node->ss.ps;

	state->subPlan = NIL;
	ExecInitScanTupleSlot(state->state, &node->ss,
						  RelationGetDescr(node->ss.ss_currentRelation),
						  &TTSOpsBufferHeapTuple);
	ExecAssignScanProjectionInfo(&node->ss);
	state->qual = ExecInitQual(state->plan->qual, state);
#endif
}

/* For a row type that has been filled in by hand. */
static inline void
gap_finish_row_type(TupleDesc type pg_attribute_unused())
{
#if PG_VERSION_NUM >= 190000
	TupleDescFinalize(type);
#endif
}

/* Has a node count its rows, as it does under EXPLAIN ANALYZE. */
static inline void
gap_count_rows(PlanState *node)
{
	if (node->instrument != NULL)
		return;
#if PG_VERSION_NUM >= 190000
	node->instrument = InstrAllocNode(INSTRUMENT_ROWS, node->async_capable);
#else
	node->instrument = InstrAlloc(1, INSTRUMENT_ROWS, node->async_capable);
#endif
}

/* What an Index Scan and a Bitmap Index Scan both have, by other names. */
#define gap_index_field(node, name)                                           \
	(*(IsA(node, IndexScanState)                                              \
		   ? &((IndexScanState *) (node))->iss_##name                         \
		   : &((BitmapIndexScanState *) (node))->biss_##name))

/* Another scan of such a node's index. */
static inline IndexScanDesc
gap_begin_index_scan(PlanState *node, Relation heap)
{
	Snapshot snapshot = node->state->es_snapshot;
	Relation index = gap_index_field(node, RelationDesc);
	int keys = gap_index_field(node, NumScanKeys);

#if PG_VERSION_NUM >= 190000
	return index_beginscan(heap, index, snapshot,
						   gap_index_field(node, Instrument), keys, 0,
						   SO_NONE);
#elif PG_VERSION_NUM >= 180000
	return index_beginscan(heap, index, snapshot,
						   &gap_index_field(node, Instrument), keys, 0);
#else
	return index_beginscan(heap, index, snapshot, keys, 0);
#endif
}

/* The positions of an Append's children that run-time pruning leaves. */
static inline Bitmapset *
gap_unpruned_children(PartitionPruneState *pruning)
{
#if PG_VERSION_NUM >= 180000
	return ExecFindMatchingSubPlans(pruning, false, NULL);
#else
	return ExecFindMatchingSubPlans(pruning, false);
#endif
}

/* One page of a TIDBitmap. */
typedef struct GapBitmapPage
{
	BlockNumber page;
	bool recheck;
	int count; /* negative if the page is lossy */
	const OffsetNumber *offsets;
} GapBitmapPage;

#if PG_VERSION_NUM >= 180000
typedef struct GapBitmapWalk
{
	TBMPrivateIterator *iterator;
	OffsetNumber offsets[TBM_MAX_TUPLES_PER_PAGE];
} GapBitmapWalk;

#define gap_begin_walk(walk, bitmap)                                          \
	((walk)->iterator = tbm_begin_private_iterate(bitmap))
#define gap_end_walk(walk) tbm_end_private_iterate((walk)->iterator)

static inline bool
gap_walk_bitmap(GapBitmapWalk *walk, GapBitmapPage *page)
{
	TBMIterateResult result;

	if (!tbm_private_iterate(walk->iterator, &result))
		return false;
	*page = (GapBitmapPage){result.blockno, result.recheck, -1, walk->offsets};
	if (!result.lossy)
		page->count = tbm_extract_page_tuple(&result, walk->offsets,
											 lengthof(walk->offsets));
	return true;
}
#else
typedef struct GapBitmapWalk
{
	TBMIterator *iterator;
} GapBitmapWalk;

#define gap_begin_walk(walk, bitmap)                                          \
	((walk)->iterator = tbm_begin_iterate(bitmap))
#define gap_end_walk(walk) tbm_end_iterate((walk)->iterator)

static inline bool
gap_walk_bitmap(GapBitmapWalk *walk, GapBitmapPage *page)
{
	TBMIterateResult *result = tbm_iterate(walk->iterator);

	if (result == NULL)
		return false;
	*page = (GapBitmapPage){result->blockno, result->recheck, result->ntuples,
							result->offsets};
	return true;
}
#endif

#endif /* GAP_SCAN_COMPAT_H */
