/*
 * build.c
 *		Builds the index from the heap's line pointers.
 *
 * No row's visibility or value is looked at.  Every root counts, dead or not,
 * so the index is fit for the oldest snapshot at once.
 */
#include "postgres.h"

#include "access/generic_xlog.h"
#include "access/xloginsert.h"
#include "access/table.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "index/access_method.h"
#include "index/definition.h"
#include "index/pages.h"

static void
write_metapage(Relation index, ForkNumber fork)
{
	Buffer buffer = ReadBufferExtended(index, fork, P_NEW, RBM_NORMAL, NULL);

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	START_CRIT_SECTION();
	gap_init_page(BufferGetPage(buffer), GAP_META_BLOCK);
	MarkBufferDirty(buffer);
	if (fork == INIT_FORKNUM || RelationNeedsWAL(index))
		log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
	UnlockReleaseBuffer(buffer);
}

/* The highest root on a heap page, or "floor" if that is higher. */
static OffsetNumber
highest_root(Relation heap, BlockNumber blockno, OffsetNumber floor,
			 BufferAccessStrategy strategy)
{
	Buffer buffer =
		ReadBufferExtended(heap, MAIN_FORKNUM, blockno, RBM_NORMAL, strategy);
	Page page = BufferGetPage(buffer);
	OffsetNumber offset;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	for (offset = PageGetMaxOffsetNumber(page); offset > floor; offset--)
	{
		ItemId item = PageGetItemId(page, offset);

		if (ItemIdIsRedirected(item) ||
			(ItemIdIsNormal(item) &&
			 !HeapTupleHeaderIsHeapOnly(
				 (HeapTupleHeader) PageGetItem(page, item))))
			break;
	}
	UnlockReleaseBuffer(buffer);
	return Max(offset, floor);
}

/* Other sessions may be raising bounds too. */
static void
raise_bounds(Relation index, BlockNumber blockno, const uint8 *bounds)
{
	GenericXLogState *record;
	Buffer buffer;
	Page page;
	uint8 *stored;

	gap_extend_index(index, blockno);
	buffer = gap_read_page(index, blockno, BUFFER_LOCK_EXCLUSIVE);
	gap_verify_page(index, buffer);
	record = GenericXLogStart(index);
	page = GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE);
	stored = gap_bound_page(page)->bounds;
	for (Size run = 0; run < GAP_RUNS_PER_BLOCK; run++)
		stored[run] = Max(stored[run], bounds[run]);
	gap_seal_page(page);
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
}

static void
cover_heap(Relation heap, Relation index)
{
	BufferAccessStrategy strategy = GetAccessStrategy(BAS_BULKREAD);
	uint8 *bounds = palloc0(GAP_RUNS_PER_BLOCK);
	BlockNumber nblocks = RelationGetNumberOfBlocks(heap);

	pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, nblocks);

	for (BlockNumber page = 0; page < nblocks; page++)
	{
		uint8 *bound = &bounds[gap_bound_position(page)];

		CHECK_FOR_INTERRUPTS();
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, page);
		*bound = gap_encode_bound(highest_root(heap, page, *bound, strategy));
		if (page + 1 == nblocks ||
			gap_bound_block(page + 1) != gap_bound_block(page))
		{
			raise_bounds(index, gap_bound_block(page), bounds);
			memset(bounds, 0, GAP_RUNS_PER_BLOCK);
		}
	}
	FreeAccessStrategy(strategy);
	pfree(bounds);
}

/*
 * A concurrent build's second pass adds only the rows that it sees.  A
 * standby's snapshot may see others, which came and went since the first.  By
 * now every writer raises the bounds itself, so one more look covers them all.
 */
void
gap_complete_index(Relation index)
{
	Relation heap = table_open(index->rd_index->indrelid, NoLock);

	cover_heap(heap, index);
	table_close(heap, NoLock);
}

IndexBuildResult *
gap_build_index(Relation heap, Relation index,
				IndexInfo *info pg_attribute_unused())
{
	IndexBuildResult *result = palloc0(sizeof(IndexBuildResult));

	gap_check_indexed_table(heap);
	write_metapage(index, MAIN_FORKNUM);
	cover_heap(heap, index);

	/*
	 * We have not counted the rows, and this leaves the table's count alone.
	 */
	result->heap_tuples = -1;
	result->index_tuples = Max(heap->rd_rel->reltuples, 0);
	return result;
}

void
gap_build_empty_index(Relation index)
{
	write_metapage(index, INIT_FORKNUM);
}
