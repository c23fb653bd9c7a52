/*
 * page_scan.c
 *		The callbacks that the page-stream methods share.
 *
 * The processes of a parallel scan may see different lengths of the table.
 * That is harmless: each length was taken after the snapshot, so the pages in
 * question hold no row that the snapshot can see.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/optimizer.h"
#include "utils/rel.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "scan/page_scan.h"

/*
 * A process claims a run of chunks at a time.  Long runs suit the kernel's
 * read-ahead; having many keeps the processes equally busy to the end.
 */
#define MIN_CLAIMS 256
#define MAX_CHUNKS_PER_CLAIM 32

void
gap_page_scan_estimate(RelOptInfo *rel, double fraction, double slots,
					   BlockNumber *pages, double *tuples)
{
	*pages = (BlockNumber) ceil(rel->pages * gs_page_density(fraction, slots));
	*tuples = clamp_row_est(rel->tuples * fraction);
}

void
gap_page_scan_init(SampleScanState *node)
{
	GapPageScan *scan = node->tsm_state;

	scan->relation_key =
		gap_relation_key(RelationGetRelid(node->ss.ss_currentRelation));
}

void
gap_page_scan_begin(SampleScanState *node, uint32 slots)
{
	GapPageScan *scan = node->tsm_state;
	Datum fraction = gap_scan_argument(node);
	uint64 key = gap_scan_key(node, scan->shared != NULL
										? scan->shared->fresh_key
										: scan->base.clause->fresh_key);

	scan->fraction = gap_check_fraction(DatumGetFloat8(fraction),
										ERRCODE_INVALID_TABLESAMPLE_ARGUMENT);
	gs_page_design_init(&scan->design, scan->fraction, slots,
						gs_key(key, scan->relation_key));
	scan->started = false;
	node->use_pagemode = gap_use_pagemode(scan->fraction);
}

static bool
claim_pages(GapPageScan *scan)
{
	uint64 chunks = scan->nblocks / (GS_CHUNK_PAGES * MIN_CLAIMS) + 1;
	uint64 length = Min(chunks, MAX_CHUNKS_PER_CLAIM) * GS_CHUNK_PAGES;
	uint64 start =
		pg_atomic_fetch_add_u64(&scan->shared->next_page, (int64) length);

	gs_page_stream_init(&scan->pages, &scan->design, start,
						Min(start + length, scan->nblocks));
	return start < scan->nblocks;
}

static bool
next_visit(void *source, GsPageVisit *visit)
{
	GapPageScan *scan = source;

	while (!gs_page_stream_next(&scan->pages, visit))
		if (scan->shared == NULL || !claim_pages(scan))
			return false;
	return true;
}

BlockNumber
gap_page_scan_next_block(SampleScanState *node, BlockNumber nblocks)
{
	GapPageScan *scan = node->tsm_state;
	GsPageVisit visit;

	if (unlikely(!scan->started))
	{
		scan->started = true;
		scan->nblocks = nblocks;
		gs_page_stream_init(&scan->pages, &scan->design, 0,
							scan->shared == NULL ? nblocks : 0);
		gap_lookahead_start(&scan->base.lookahead, node->ss.ss_currentRelation,
							nblocks, scan->design.density, next_visit, scan);
	}

	if (!gap_lookahead_next(&scan->base.lookahead, &visit))
		return InvalidBlockNumber;
	gs_slot_stream_init(&scan->slots, &scan->design, visit);
	return visit.page;
}

/* The buffer may be locked here, so this must be quick and cannot wait. */
OffsetNumber
gap_page_scan_next_tuple(SampleScanState *node,
						 BlockNumber blockno pg_attribute_unused(),
						 OffsetNumber maxoffset)
{
	GapPageScan *scan = node->tsm_state;

	gap_lookahead_arrived(&scan->base.lookahead);
	return (OffsetNumber) gs_slot_stream_next(&scan->slots, maxoffset);
}
