/*
 * bounds.c
 *		Reads bounds from private copies of the index's pages.
 *
 * A page is read when a sample first falls in its range, and its copy is good
 * for as long as the snapshot is.  Together the copies are no larger than the
 * index: 8 kB for each 255 MB of the table.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/xact.h"
#include "pgstat.h"
#include "utils/snapmgr.h"

#include "index/access_method.h"
#include "index/bounds.h"
#include "index/definition.h"
#include "index/pages.h"

/* The mean bound comes from at most this many blocks, evenly spaced. */
#define BLOCKS_TO_AVERAGE 4

struct GapBounds
{
	Relation index;
	MemoryContext context;
	double mean; /* 0 until it is asked for */
	bool used;
	bool counted; /* has the current scan been? */
	BlockNumber last_block;
	uint8 **copies; /* by block; NULL until the metapage has been read */
};

/*
 * This is the one place that decides whether a scan may rely on an index.  Not
 * to is always right.
 */
static bool
covers_snapshot(Relation index)
{
	/*
	 * A row is in the heap before its bound is raised.  Only a reader who must
	 * notice the rows that it cannot see would miss it.
	 */
	if (IsolationIsSerializable())
		return false;

	/* Version 1.1.0 could leave a partial index behind. */
	if (!index->rd_index->indisvalid ||
		!heap_attisnull(index->rd_indextuple, Anum_pg_index_indpred, NULL))
		return false;

	/* As the planner has it: rows may have been pruned before the build. */
	return !index->rd_index->indcheckxmin ||
		   TransactionIdPrecedes(
			   HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
			   TransactionXmin);
}

/* Locks no index but ours, as the others may be in the middle of a REINDEX. */
static Relation
open_if_usable(Oid oid)
{
	Relation index;

	if (!gap_is_valid_index(oid))
		return NULL;
	index = index_open(oid, AccessShareLock);
	if (index->rd_indam->aminsert == gap_index_insert &&
		covers_snapshot(index))
		return index;
	index_close(index, AccessShareLock);
	return NULL;
}

GapBounds *
gap_bounds_open(Relation heap)
{
	List *indexes = RelationGetIndexList(heap);
	Relation index = NULL;
	GapBounds *bounds;

	for (int i = 0; index == NULL && i < list_length(indexes); i++)
		index = open_if_usable(list_nth_oid(indexes, i));
	list_free(indexes);
	if (index == NULL)
		return NULL;

	bounds = palloc0(sizeof(GapBounds));
	bounds->index = index;
	bounds->context = CurrentMemoryContext;
	return bounds;
}

void
gap_bounds_close(GapBounds *bounds)
{
	if (bounds != NULL)
		index_close(bounds->index, NoLock);
}

const char *
gap_bounds_name(const GapBounds *bounds)
{
	return RelationGetRelationName(bounds->index);
}

static uint8 *
copy_bounds(GapBounds *bounds, BlockNumber blockno)
{
	uint8 *copy = MemoryContextAlloc(bounds->context, GAP_RUNS_PER_BLOCK);
	Buffer buffer = gap_read_page(bounds->index, blockno, BUFFER_LOCK_SHARE);

	gap_verify_page(bounds->index, buffer);
	memcpy(copy, gap_bound_page(BufferGetPage(buffer))->bounds,
		   GAP_RUNS_PER_BLOCK);
	UnlockReleaseBuffer(buffer);
	return copy;
}

void
gap_bounds_count_scan(GapBounds *bounds)
{
	if (!bounds->counted)
		pgstat_count_index_scan(bounds->index);
	bounds->used = bounds->counted = true;
}

void
gap_bounds_new_scan(GapBounds *bounds)
{
	if (bounds != NULL)
		bounds->counted = false;
}

bool
gap_bounds_were_used(const GapBounds *bounds)
{
	return bounds->used;
}

/* NULL if the index ends before this block. */
static inline const uint8 *
bounds_in(GapBounds *bounds, BlockNumber blockno)
{
	if (unlikely(bounds->copies == NULL))
	{
		bounds->last_block = gap_last_block(bounds->index);
		bounds->copies = MemoryContextAllocZero(
			bounds->context, (bounds->last_block + 1) * sizeof(uint8 *));
	}
	if (blockno > bounds->last_block)
		return NULL;
	if (unlikely(bounds->copies[blockno] == NULL))
		bounds->copies[blockno] = copy_bounds(bounds, blockno);
	return bounds->copies[blockno];
}

OffsetNumber
gap_bound_of(GapBounds *bounds, BlockNumber heap_page)
{
	const uint8 *copy = bounds_in(bounds, gap_bound_block(heap_page));

	return copy != NULL ? gap_decode_bound(copy[gap_bound_position(heap_page)])
						: 0;
}

double
gap_mean_bound(GapBounds *bounds, BlockNumber heap_pages)
{
	BlockNumber last = gap_bound_block(Max(heap_pages, 1) - 1);
	BlockNumber stride = (last - 1) / BLOCKS_TO_AVERAGE + 1;
	uint64 total = 0;
	uint64 count = 0;

	if (bounds->mean > 0)
		return bounds->mean;
	for (BlockNumber blockno = 1; blockno <= last; blockno += stride)
	{
		const uint8 *copy = bounds_in(bounds, blockno);
		Size runs = blockno < last
						? GAP_RUNS_PER_BLOCK
						: gap_bound_position(Max(heap_pages, 1) - 1) + 1;

		/* An odd step keeps clear of most patterns in how pages fill. */
		for (Size run = 0; run < runs; run += runs / 512 * 2 + 1)
		{
			total += copy != NULL ? gap_decode_bound(copy[run]) : 0;
			count++;
		}
	}
	bounds->mean = Max(1, (double) total / (double) Max(count, 1));
	return bounds->mean;
}

bool
gap_rel_has_bounds(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
		if (lfirst_node(IndexOptInfo, cell)->amcostestimate == gap_index_cost)
			return true;
	return false;
}

double
gap_planned_slots(const RelOptInfo *rel, Oid relid)
{
	double slots = MaxHeapTuplesPerPage;
	GapBounds *bounds;
	Relation heap;

	if (!gap_rel_has_bounds(rel))
		return slots;
	heap = table_open(relid, NoLock);
	bounds = gap_bounds_open(heap);
	if (bounds != NULL)
		slots = gap_mean_bound(bounds, RelationGetNumberOfBlocks(heap));
	gap_bounds_close(bounds);
	table_close(heap, NoLock);
	return slots;
}
