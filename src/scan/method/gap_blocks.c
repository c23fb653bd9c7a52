/*
 * gap_blocks.c
 *		TABLESAMPLE GAP_BLOCKS(fraction): each whole page, independently.
 *
 * This is the page stream with one slot a page, which stands for all its rows.
 */
#include "postgres.h"

#include "common/arguments.h"
#include "scan/method/gap_blocks.h"

void
gap_blocks_estimate(PlannerInfo *root, RelOptInfo *rel, List *args,
					BlockNumber *pages, double *tuples)
{
	gap_page_scan_estimate(rel, gap_estimate_fraction(root, args, 0), 1, pages,
						   tuples);
}

void
gap_blocks_begin(SampleScanState *node)
{
	gap_page_scan_begin(node, 1);
	node->use_pagemode = true;
}

BlockNumber
gap_blocks_next_block(SampleScanState *node, BlockNumber nblocks)
{
	GapBlockScan *scan = node->tsm_state;

	scan->offset = InvalidOffsetNumber;
	return gap_page_scan_next_block(node, nblocks);
}

/* Not inlined, so that the call for every other row needs no frame. */
static pg_noinline OffsetNumber
first_tuple(GapBlockScan *scan)
{
	gap_lookahead_arrived(&scan->base.base.lookahead);
	return ++scan->offset;
}

OffsetNumber
gap_blocks_next_tuple(SampleScanState *node,
					  BlockNumber blockno pg_attribute_unused(),
					  OffsetNumber maxoffset)
{
	GapBlockScan *scan = node->tsm_state;

	if (unlikely(scan->offset >= maxoffset))
		return InvalidOffsetNumber;
	if (unlikely(scan->offset == InvalidOffsetNumber))
		return first_tuple(scan);
	return ++scan->offset;
}

PG_FUNCTION_INFO_V1(gap_blocks_handler);
Datum
gap_blocks_handler(PG_FUNCTION_ARGS)
{
	static const GapMethod method = {
		.domain = "gap_fraction",
		.state_size = sizeof(GapBlockScan),
		.scheme = GS_SCHEME_PAGES,
		.estimate = gap_blocks_estimate,
		.init = gap_page_scan_init,
		.begin = gap_blocks_begin,
		.next_block = gap_blocks_next_block,
		.next_tuple = gap_blocks_next_tuple,
	};

	return gap_method_handler(fcinfo, &method);
}
