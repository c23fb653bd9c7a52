/*
 * gap.c
 *		TABLESAMPLE GAP(fraction): each visible row, independently.
 *
 * No heap page has more than MaxHeapTuplesPerPage line pointers, and each row
 * that a snapshot sees has one to itself.  So a Bernoulli sample of that many
 * slots a page is a Bernoulli sample of the rows, whatever the table's state.
 */
#include "postgres.h"

#include "access/htup_details.h"

#include "common/arguments.h"
#include "scan/method/page_scan.h"

static void
estimate(PlannerInfo *root, RelOptInfo *rel, List *args, BlockNumber *pages,
		 double *tuples)
{
	gap_page_scan_estimate(rel, gap_estimate_fraction(root, args, 0),
						   gap_sampled_slots(root, rel), pages, tuples);
}

static void
begin(SampleScanState *node)
{
	gap_page_scan_begin(node, MaxHeapTuplesPerPage);
}

PG_FUNCTION_INFO_V1(gap_handler);
Datum
gap_handler(PG_FUNCTION_ARGS)
{
	static const GapMethod method = {
		.domain = "gap_fraction",
		.state_size = sizeof(GapPageScan),
		.uses_bounds = true,
		.scheme = GS_SCHEME_ROWS,
		.estimate = estimate,
		.init = gap_page_scan_init,
		.begin = begin,
		.next_block = gap_page_scan_next_block,
		.next_tuple = gap_page_scan_next_tuple,
	};

	return gap_method_handler(fcinfo, &method);
}
