/*
 * heap_page.h
 *		Asks which slots of a heap page hold visible rows, for the work that
 *		comes before the executor's own scan.
 */
#ifndef GAP_HEAP_PAGE_H
#define GAP_HEAP_PAGE_H

#include "storage/bufmgr.h"
#include "utils/snapshot.h"

#include "scan/lookahead.h"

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

/* Reads and share-locks a page, and returns its last offset. */
extern OffsetNumber gap_heap_open_page(GapHeapReader *reader,
									   BlockNumber blockno);
extern void gap_heap_close_page(GapHeapReader *reader);

/* The offset must not be above the open page's last. */
extern bool gap_heap_is_visible(GapHeapReader *reader, OffsetNumber offset);

#endif /* GAP_HEAP_PAGE_H */
