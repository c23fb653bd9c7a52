/*
 * candidate.c
 *		A custom scan of the one row that it has been given.
 */
#include "postgres.h"

#include "scan/method/method.h"
#include "scan/node/candidate.h"
#include "scan/node/nodes.h"
#include "scan/race/random_key.h"

typedef struct Candidate
{
	CustomScanState base;
	TupleTableSlot *row;
	bool returned;
} Candidate;

void
gap_offer_candidate(PlanState *node, TupleTableSlot *row)
{
	((Candidate *) node)->row = row;
	((Candidate *) node)->returned = false;
}

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	gap_init_child(node, 0, gap_forward_only(eflags));
}

static TupleTableSlot *
next_row(ScanState *node)
{
	Candidate *candidate = (Candidate *) node;

	if (candidate->returned)
		return NULL;
	candidate->returned = true;
	return gap_row_as_is(node->ss_ScanTupleSlot, candidate->row);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	return ExecScan(&node->ss, next_row, gap_stays_chosen);
}

/* A join may read its one row again.  The child is in the middle of a rung. */
static void
rescan(CustomScanState *node)
{
	((Candidate *) node)->returned = false;
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_CANDIDATE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = gap_end_children,
	.ReScanCustomScan = rescan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(Candidate), &exec_methods);
}

const CustomScanMethods gap_candidate_methods = {
	.CustomName = GAP_CANDIDATE_NAME,
	.CreateCustomScanState = create_state,
};
