/*
 * heap_page.c
 *		Visibility of single slots, under the rules of a sequential scan.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "miscadmin.h"
#include "storage/predicate.h"
#include "utils/rel.h"

#include "scan/heap/compat.h"
#include "scan/heap/heap_page.h"

void
gap_heap_begin(GapHeapReader *reader, Relation rel, Snapshot snapshot,
			   GapLookahead *lookahead)
{
	/*
	 * What we find shapes the result, so SERIALIZABLE must count it as
	 * read.
	 */
	PredicateLockRelation(rel, snapshot);

	reader->rel = rel;
	reader->keep_pages = false;
	reader->buffer = InvalidBuffer;
	reader->snapshot = snapshot;
	reader->lookahead = lookahead;
	reader->nblocks = RelationGetNumberOfBlocks(rel);

	/* A heap scan protects shared_buffers from tables of the same size. */
	reader->strategy = NULL;
	if (!RelationUsesLocalBuffers(rel) &&
		reader->nblocks > (BlockNumber) NBuffers / 4)
		reader->strategy = GetAccessStrategy(BAS_BULKREAD);
}

void
gap_heap_end(GapHeapReader *reader)
{
	gap_heap_release_page(reader);
	FreeAccessStrategy(reader->strategy);
}

OffsetNumber
gap_heap_open_page(GapHeapReader *reader, BlockNumber blockno)
{
	CHECK_FOR_INTERRUPTS();
	if (!BufferIsValid(reader->buffer) || reader->blockno != blockno)
	{
		gap_heap_release_page(reader);
		reader->blockno = blockno;
		reader->buffer =
			ReadBufferExtended(reader->rel, MAIN_FORKNUM, blockno, RBM_NORMAL,
							   reader->keep_pages ? NULL : reader->strategy);
	}
	gap_lookahead_arrived(reader->lookahead);
	LockBuffer(reader->buffer, BUFFER_LOCK_SHARE);
	gap_check_snapshot_age(reader->snapshot, reader->rel, reader->buffer);
	return PageGetMaxOffsetNumber(BufferGetPage(reader->buffer));
}

void
gap_heap_unlock_page(GapHeapReader *reader)
{
	LockBuffer(reader->buffer, BUFFER_LOCK_UNLOCK);
}

void
gap_heap_release_page(GapHeapReader *reader)
{
	if (BufferIsValid(reader->buffer))
		ReleaseBuffer(reader->buffer);
	reader->buffer = InvalidBuffer;
}

bool
gap_heap_is_visible(GapHeapReader *reader, OffsetNumber offset)
{
	Page page = BufferGetPage(reader->buffer);
	ItemId item = PageGetItemId(page, offset);
	HeapTupleData tuple;
	bool visible;

	if (!ItemIdIsNormal(item))
		return false;

	/* A standby cannot trust the page's flag. */
	if (PageIsAllVisible(page) && !reader->snapshot->takenDuringRecovery)
		return true;

	gap_heap_fetch(reader, offset, &tuple);
	visible =
		HeapTupleSatisfiesVisibility(&tuple, reader->snapshot, reader->buffer);
	HeapCheckForSerializableConflictOut(visible, reader->rel, &tuple,
										reader->buffer, reader->snapshot);
	return visible;
}

bool
gap_heap_add_version(GapPageRows *rows, Relation rel, Buffer buffer,
					 Snapshot snapshot, OffsetNumber root)
{
	HeapTupleData tuple;
	ItemPointerData address;
	OffsetNumber version;
	int hole = rows->count;
	bool dead = false;

	ItemPointerSet(&address, BufferGetBlockNumber(buffer), root);
	if (!heap_hot_search_buffer(&address, rel, buffer, snapshot, &tuple, &dead,
								true))
		return !dead;

	/* Versions nearly always come in the order of their roots. */
	version = ItemPointerGetOffsetNumber(&address);
	for (; hole > 0 && rows->offsets[hole - 1] > version; hole--)
		rows->offsets[hole] = rows->offsets[hole - 1];
	rows->offsets[hole] = version;
	rows->count++;
	return true;
}
