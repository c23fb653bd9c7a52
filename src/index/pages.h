/*
 * pages.h
 *		The on-disk format of a gapsample index.
 *
 * The index holds a bound for each run of GAP_RUN_PAGES heap pages.
 *
 * Invariant: no row that any snapshot can see has its root line pointer above
 * its run's bound.  A row's root is the pointer that an index is told of;
 * later versions of the row in a HOT chain can lie anywhere on the page.  A
 * bound is raised before the row's transaction commits, and is never lowered,
 * so bounds read after a snapshot was taken cover all that it sees.
 *
 * Block 0 is the metapage.  Each later block is an array of one-byte bounds,
 * and a run beyond the last block has the bound 0.  A bound that is too low
 * would silently hide rows, so every page has a checksum, whether or not the
 * cluster has its own.
 */
#ifndef GAP_PAGES_H
#define GAP_PAGES_H

#include "access/htup_details.h"
#include "port/pg_crc32c.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#define GAP_INDEX_MAGIC 0x47415053 /* "GAPS" */
#define GAP_INDEX_VERSION 1
#define GAP_META_BLOCK 0

/* Longer runs loosen the bounds; shorter ones cost writers more WAL. */
#define GAP_RUN_PAGES 4

/*
 * The start of every page's contents.  Any later format must keep these two.
 */
typedef struct GapPageHead
{
	uint32 magic;
	uint32 version;
	pg_crc32c checksum; /* of the contents after it */
	BlockNumber blockno;
} GapPageHead;

typedef struct GapMetaPage
{
	GapPageHead head;
	BlockNumber last_block; /* any later one is left over from a crash */
} GapMetaPage;

#define GAP_RUNS_PER_BLOCK                                                    \
	(BLCKSZ - MAXALIGN(SizeOfPageHeaderData) - sizeof(GapPageHead))

typedef struct GapBoundPage
{
	GapPageHead head;
	uint8 bounds[GAP_RUNS_PER_BLOCK];
} GapBoundPage;

/* The greatest byte stands for no bound at all. */
static inline uint8
gap_encode_bound(OffsetNumber offset)
{
	return Min(offset, PG_UINT8_MAX);
}

static inline OffsetNumber
gap_decode_bound(uint8 bound)
{
	return bound < PG_UINT8_MAX ? bound : MaxHeapTuplesPerPage;
}

/* Where a heap page's bound is. */
static inline BlockNumber
gap_bound_block(BlockNumber heap_page)
{
	return 1 + heap_page / GAP_RUN_PAGES / GAP_RUNS_PER_BLOCK;
}

static inline Size
gap_bound_position(BlockNumber heap_page)
{
	return heap_page / GAP_RUN_PAGES % GAP_RUNS_PER_BLOCK;
}

static inline GapMetaPage *
gap_meta_page(Page page)
{
	return (GapMetaPage *) PageGetContents(page);
}

static inline GapBoundPage *
gap_bound_page(Page page)
{
	return (GapBoundPage *) PageGetContents(page);
}

/* Formats a page as all zeros.  After any change, seal it. */
extern void gap_init_page(Page page, BlockNumber blockno);
extern void gap_seal_page(Page page);

/* Reads and locks a page, and checks all but its checksum. */
extern Buffer gap_read_page(Relation index, BlockNumber blockno, int mode);
extern void gap_verify_page(Relation index, Buffer buffer);

/* The metapage's last_block. */
extern BlockNumber gap_last_block(Relation index);

/* Adds pages as needed, so that this block exists. */
extern void gap_extend_index(Relation index, BlockNumber blockno);

#endif /* GAP_PAGES_H */
