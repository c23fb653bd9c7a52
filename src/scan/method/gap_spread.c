/*
 * gap_spread.c
 *		TABLESAMPLE GAP_SPREAD(fraction): whole pages, spread evenly.
 *
 * Independent pages fall too thickly on one stretch of a table and too thinly
 * on the next, and most tables are filled in order of time.  So this is
 * GAP_BLOCKS with one page from each run of pages; see core/runs.h.
 */
#include "postgres.h"

#include "scan/method/gap_blocks.h"

static void
begin(SampleScanState *node)
{
	GapPageScan *scan = node->tsm_state;

	gap_blocks_begin(node);
	gs_page_design_spread(&scan->stream.design, scan->fraction);
}

PG_FUNCTION_INFO_V1(gap_spread_handler);
Datum
gap_spread_handler(PG_FUNCTION_ARGS)
{
	static const GapMethod method = {
		.domain = "gap_fraction",
		.state_size = sizeof(GapBlockScan),
		.scheme = GS_SCHEME_RUNS,
		.estimate = gap_blocks_estimate,
		.init = gap_page_scan_init,
		.begin = begin,
		.next_block = gap_blocks_next_block,
		.next_tuple = gap_blocks_next_tuple,
	};

	return gap_method_handler(fcinfo, &method);
}
