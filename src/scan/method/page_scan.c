/*
 * page_scan.c
 *		The callbacks that the page-stream methods share.
 */
#include "postgres.h"

#include <math.h>

#include "access/heapam.h"
#include "optimizer/optimizer.h"
#include "utils/rel.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "scan/method/page_scan.h"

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
	gs_page_design_init(&scan->stream.design, scan->fraction, slots,
						gs_key(key, scan->relation_key));
	scan->started = false;
	gap_bounds_new_scan(scan->base.bounds);
	scan->density = gap_page_stream_choose_bounds(
		&scan->stream, scan->base.bounds, scan->fraction,
		scan->base.bounds != NULL
			? RelationGetNumberOfBlocks(node->ss.ss_currentRelation)
			: 0);

	/*
	 * A root can be followed only under the lock that page mode does without.
	 */
	node->use_pagemode =
		gap_use_pagemode(scan->fraction) && scan->stream.bounds == NULL;
}

BlockNumber
gap_page_scan_next_block(SampleScanState *node, BlockNumber nblocks)
{
	GapPageScan *scan = node->tsm_state;
	GsPageVisit visit;

	if (unlikely(!scan->started))
	{
		double density = Min(scan->density, scan->stream.design.density);

		scan->started = true;
		scan->stream.next_page =
			scan->shared != NULL ? &scan->shared->next_page : NULL;
		scan->stream.filter = gap_page_filter_build(
			&scan->filter, node->ss.ss_currentRelation, nblocks, density);
		gap_page_stream_start(&scan->stream, nblocks);
		gap_lookahead_start(&scan->base.lookahead, node->ss.ss_currentRelation,
							nblocks, density, gap_page_stream_next,
							&scan->stream);
	}

	if (!gap_lookahead_next(&scan->base.lookahead, &visit))
		return InvalidBlockNumber;
	gs_slot_stream_init(&scan->slots, &scan->stream.design, visit);
	scan->versions_returned = -1;
	return visit.page;
}

static pg_noinline OffsetNumber
next_visible_version(SampleScanState *node, OffsetNumber maxoffset)
{
	GapPageScan *scan = node->tsm_state;
	HeapScanDesc heap = (HeapScanDesc) node->ss.ss_currentScanDesc;
	GapPageRows *rows = &scan->versions;
	OffsetNumber root;

	/* All at once, as they are to come in their own order. */
	if (scan->versions_returned < 0)
	{
		rows->count = scan->versions_returned = 0;
		while ((root = gs_slot_stream_next(&scan->slots, maxoffset)) != 0)
			gap_heap_add_version(rows, heap->rs_base.rs_rd, heap->rs_cbuf,
								 heap->rs_base.rs_snapshot, root);
	}
	if (scan->versions_returned == rows->count)
		return InvalidOffsetNumber;
	return rows->offsets[scan->versions_returned++];
}

/* The buffer may be locked here, so this must be quick and cannot wait. */
OffsetNumber
gap_page_scan_next_tuple(SampleScanState *node,
						 BlockNumber blockno pg_attribute_unused(),
						 OffsetNumber maxoffset)
{
	GapPageScan *scan = node->tsm_state;

	gap_lookahead_arrived(&scan->base.lookahead);
	if (scan->stream.bounds != NULL)
		return next_visible_version(node, maxoffset);
	return (OffsetNumber) gs_slot_stream_next(&scan->slots, maxoffset);
}
