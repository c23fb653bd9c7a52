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
#include "optimizer/plancat.h"
#include "utils/lsyscache.h"

#include "index/access_method.h"
#include "index/bounds.h"
#include "index/pages.h"

struct GapBounds
{
	Relation index;
	MemoryContext context;
	double typical;
	BlockNumber last_block;
	uint8 **copies; /* by block; NULL until the metapage has been read */
};

static double
typical_bound(double rows, BlockNumber pages)
{
	if (rows <= 0 || pages == 0)
		return MaxHeapTuplesPerPage;
	return Max(1, Min(rows / pages, MaxHeapTuplesPerPage));
}

/* NULL unless it is a valid gapsample index. */
static Relation
open_if_ours(Oid oid)
{
	Relation index;

	if (!get_index_isvalid(oid))
		return NULL;
	index = index_open(oid, AccessShareLock);
	if (index->rd_indam->aminsert == gap_index_insert &&
		index->rd_index->indisvalid)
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
	BlockNumber pages;
	double rows;
	double all_visible;

	for (int i = 0; index == NULL && i < list_length(indexes); i++)
		index = open_if_ours(list_nth_oid(indexes, i));
	list_free(indexes);
	if (index == NULL)
		return NULL;

	estimate_rel_size(heap, NULL, &pages, &rows, &all_visible);
	bounds = palloc0(sizeof(GapBounds));
	bounds->index = index;
	bounds->context = CurrentMemoryContext;
	bounds->typical = typical_bound(rows, pages);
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

OffsetNumber
gap_bound_of(GapBounds *bounds, BlockNumber heap_page)
{
	BlockNumber blockno = gap_bound_block(heap_page);

	if (unlikely(bounds->copies == NULL))
	{
		bounds->last_block = gap_last_block(bounds->index);
		bounds->copies = MemoryContextAllocZero(
			bounds->context, (bounds->last_block + 1) * sizeof(uint8 *));
	}
	if (blockno > bounds->last_block)
		return 0;
	if (unlikely(bounds->copies[blockno] == NULL))
		bounds->copies[blockno] = copy_bounds(bounds, blockno);
	return gap_decode_bound(
		bounds->copies[blockno][gap_bound_position(heap_page)]);
}

double
gap_typical_bound(const GapBounds *bounds)
{
	return bounds->typical;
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
gap_planned_slots(const RelOptInfo *rel)
{
	return gap_rel_has_bounds(rel) ? typical_bound(rel->tuples, rel->pages)
								   : MaxHeapTuplesPerPage;
}
