/*
 * heap_page.h
 *		Asks which slots of a heap page hold visible rows, for those who
 *		do without the executor's own scan.
 */
#ifndef GAP_HEAP_PAGE_H
#define GAP_HEAP_PAGE_H

#include "access/htup_details.h"
#include "executor/instrument.h"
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
	bool keep_pages; /* in shared_buffers, as an index scan would? */
	BlockNumber nblocks;
	BlockNumber blockno;
	Buffer buffer;
} GapHeapReader;

/* The chosen rows of one page, in ascending order. */
typedef struct GapPageRows
{
	int count;
	OffsetNumber offsets[MaxHeapTuplesPerPage];
} GapPageRows;

/* Every page that this process has asked for, as EXPLAIN counts them. */
static inline double
gap_pages_so_far(void)
{
	return (double) (pgBufferUsage.shared_blks_hit +
					 pgBufferUsage.shared_blks_read +
					 pgBufferUsage.local_blks_hit +
					 pgBufferUsage.local_blks_read);
}

/* The reader tells the lookahead whenever a page arrives. */
extern void gap_heap_begin(GapHeapReader *reader, Relation rel,
						   Snapshot snapshot, GapLookahead *lookahead);
extern void gap_heap_end(GapHeapReader *reader);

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
 * If this slot of a locked page is the root of a HOT chain, adds the chain's
 * version that the snapshot sees, if any.  Each visible row has exactly one
 * root.  Returns false if no snapshot will ever see a version of it.
 */
extern bool gap_heap_add_version(GapPageRows *rows, Relation rel,
								 Buffer buffer, Snapshot snapshot,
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
