/*
 * candidate.c
 *		GapCandidate: the place where a GapShuffle's rows enter their joins.
 *
 * Its children are the sources.  The race initializes them, runs them and
 * tells them of changed parameters; see race/sources.h.  This node only passes
 * on the one row that it has been given.
 */
#include "postgres.h"

#include "scan/node/nodes.h"
#include "scan/race/joins.h"

static void
begin_scan(CustomScanState *node pg_attribute_unused(),
		   EState *estate pg_attribute_unused(),
		   int eflags pg_attribute_unused())
{
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_CANDIDATE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = gap_candidate_next,
	.EndCustomScan = gap_end_children,
	.ReScanCustomScan = gap_candidate_rescan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(GapCandidateScan), &exec_methods);
}

const CustomScanMethods gap_candidate_methods = {
	.CustomName = GAP_CANDIDATE_NAME,
	.CreateCustomScanState = create_state,
};
