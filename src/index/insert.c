/*
 * insert.c
 *		Raises a bound to cover a new row.
 *
 * A statement remembers the last bound that it saw, and so needs no buffer for
 * most of its rows.  It does not pass that on to the next statement, before
 * which the index may have been rebuilt with lower bounds.
 */
#include "postgres.h"

#include "access/generic_xlog.h"

#include "index/access_method.h"
#include "index/pages.h"

typedef struct KnownBound
{
	BlockNumber last_block; /* the index has at least so many */
	BlockNumber run;
	OffsetNumber bound;
} KnownBound;

/* Where this process's last row went.  It only guides a guess. */
typedef struct LastRow
{
	BlockNumber run;
	OffsetNumber offset;
} LastRow;

/* Returns the run's bound, which is now "offset" or more. */
static OffsetNumber
raise_bound(Relation index, BlockNumber heap_page, OffsetNumber offset,
			OffsetNumber guess)
{
	Buffer buffer =
		gap_read_page(index, gap_bound_block(heap_page), BUFFER_LOCK_SHARE);
	Size position = gap_bound_position(heap_page);
	const uint8 *stored =
		&gap_bound_page(BufferGetPage(buffer))->bounds[position];
	OffsetNumber bound;

	if (gap_decode_bound(*stored) < offset)
	{
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	}

	/* Another writer may have raised it meanwhile. */
	if (gap_decode_bound(*stored) < offset)
	{
		GenericXLogState *record;
		Page page;

		/* Sealing a damaged page would hide the damage. */
		gap_verify_page(index, buffer);
		record = GenericXLogStart(index);
		page = GenericXLogRegisterBuffer(record, buffer, 0);
		gap_bound_page(page)->bounds[position] =
			gap_encode_bound(*stored == 0 ? Max(offset, guess) : offset);
		gap_seal_page(page);
		GenericXLogFinish(record);
	}
	bound = gap_decode_bound(*stored);
	UnlockReleaseBuffer(buffer);
	return bound;
}

static void
cover_row(Relation index, ItemPointer root, OffsetNumber guess,
		  IndexInfo *info)
{
	BlockNumber heap_page = ItemPointerGetBlockNumber(root);
	KnownBound *known = info->ii_AmCache;

	if (known == NULL)
	{
		BlockNumber last_block = gap_last_block(index);

		known = info->ii_AmCache =
			MemoryContextAllocZero(info->ii_Context, sizeof(KnownBound));
		known->last_block = last_block;
	}
	if (known->last_block < gap_bound_block(heap_page))
	{
		gap_extend_index(index, gap_bound_block(heap_page));
		known->last_block = gap_bound_block(heap_page);
	}
	known->bound =
		raise_bound(index, heap_page, ItemPointerGetOffsetNumber(root), guess);
	known->run = heap_page / GAP_RUN_PAGES;
}

bool
gap_index_insert(Relation index, Datum *values pg_attribute_unused(),
				 bool *isnull pg_attribute_unused(), ItemPointer root,
				 Relation heap pg_attribute_unused(),
				 IndexUniqueCheck unique pg_attribute_unused(),
				 bool unchanged pg_attribute_unused(), IndexInfo *info)
{
	const KnownBound *known = info->ii_AmCache;
	LastRow row = {ItemPointerGetBlockNumber(root) / GAP_RUN_PAGES,
				   ItemPointerGetOffsetNumber(root)};
	LastRow last = {InvalidBlockNumber, 0};

	if (unlikely(index->rd_amcache == NULL))
		index->rd_amcache =
			MemoryContextAlloc(index->rd_indexcxt, sizeof(LastRow));
	else
		last = *(LastRow *) index->rd_amcache;
	*(LastRow *) index->rd_amcache = row;

	/*
	 * A growing table would raise a new run's bound for each row of its first
	 * page.  We guess that the page will get as full as the one before it.
	 */
	if (unlikely(known == NULL || known->run != row.run ||
				 known->bound < row.offset))
		cover_row(index, root, last.run + 1 == row.run ? last.offset : 0,
				  info);
	return false;
}
