/*
 * heap_page.h
 *		Asks which slots of a heap page hold visible rows, for those who
 *		do without the executor's own scan.
 */
#ifndef GAP_HEAP_PAGE_H
#define GAP_HEAP_PAGE_H

#include "access/htup.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"
#include "utils/snapshot.h"

#include "scan/heap/lookahead.h"

typedef struct GapHeapReader
{
	Relation rel;
	Snapshot snapshot;
	GapLookahead *lookahead;
	BufferAccessStrategy strategy;
	BlockNumber nblocks;
	BlockNumber blockno;
	Buffer buffer;
} GapHeapReader;

/* The reader tells the lookahead whenever a page arrives. */
extern void gap_heap_begin(GapHeapReader *reader, Relation rel,
						   Snapshot snapshot, GapLookahead *lookahead);
extern void gap_heap_end(GapHeapReader *reader);

/* Leaves the pages in shared_buffers, however large the table is. */
extern void gap_heap_keep_pages(GapHeapReader *reader);

/*
 * Reads and share-locks a page in place of the last, and returns its last
 * offset.
 */
extern OffsetNumber gap_heap_open_page(GapHeapReader *reader,
									   BlockNumber blockno);
extern void gap_heap_unlock_page(GapHeapReader *reader);
extern void gap_heap_release_page(GapHeapReader *reader);

/* The offset must not be above the open page's last. */
extern bool gap_heap_is_visible(GapHeapReader *reader, OffsetNumber offset);

/*
 * If this slot of a locked page is the root of a HOT chain, the slot of the
 * chain's version that the snapshot sees; otherwise, or if it sees none, 0.
 * Each visible row has exactly one root.
 */
extern OffsetNumber gap_heap_visible_version(Relation rel, Buffer buffer,
											 Snapshot snapshot,
											 OffsetNumber root);

/*
 * The slot must hold a tuple, which stays in place while the page is pinned.
 */
static inline void
gap_heap_fetch(const GapHeapReader *reader, OffsetNumber offset,
			   HeapTuple tuple)
{
	Page page = BufferGetPage(reader->buffer);
	ItemId item = PageGetItemId(page, offset);

	tuple->t_tableOid = RelationGetRelid(reader->rel);
	tuple->t_data = (HeapTupleHeader) PageGetItem(page, item);
	tuple->t_len = ItemIdGetLength(item);
	ItemPointerSet(&tuple->t_self, reader->blockno, offset);
}

#endif /* GAP_HEAP_PAGE_H */
