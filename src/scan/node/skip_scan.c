/*
 * skip_scan.c
 *		A custom scan of one table that returns each visible row independently.
 *
 * It stands in for a sequential scan with a condition such as random() < p, or
 * reads one rung for a GapShuffle.  A Sample Scan could do neither, as it
 * needs a TABLESAMPLE clause, and a method in the database's catalog.
 */
#include "postgres.h"

#include <math.h>

#include "access/xact.h"
#include "nodes/makefuncs.h"
#include "pgstat.h"
#include "utils/ruleutils.h"

#include "common/arguments.h"
#include "common/random_seed.h"
#include "scan/node/explain.h"
#include "scan/node/nodes.h"
#include "scan/heap/row_stream.h"
#include "scan/node/skip_scan.h"

typedef struct SkipScan
{
	CustomScanState base;
	GapSkipKind kind;
	const GapRung *rung;
	ExprState *argument;
	ExprState *other_conditions;
	ExprState *all_conditions; /* compiled when first needed */

	GapBounds *bounds;
	bool opened;
	bool started;
	GapLookahead lookahead;
	GapRowStream stream;
	GapPageRows rows;
	int returned;
	HeapTupleData tuple;
} SkipScan;

static Expr *
plan_expression(const CustomScanState *node, int position)
{
	return list_nth(((CustomScan *) node->ss.ps.plan)->custom_exprs, position);
}

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags pg_attribute_unused())
{
	SkipScan *scan = (SkipScan *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;

	gap_settle_heap_slot(node);

	scan->kind = intVal(linitial(plan->custom_private));
	scan->other_conditions = node->ss.ps.qual;
	if (scan->kind != GAP_SKIP_RUNG)
		scan->argument = ExecInitExpr(plan_expression(node, GAP_SKIP_ARGUMENT),
									  &node->ss.ps);
	scan->bounds = gap_bounds_open(node->ss.ss_currentRelation);
	gap_lookahead_init(&scan->lookahead);
}

static void
open_stream(SkipScan *scan)
{
	EState *estate = scan->base.ss.ps.state;

	if (!scan->opened)
		gap_row_stream_open(&scan->stream, scan->base.ss.ss_currentRelation,
							estate->es_snapshot, &scan->lookahead);
	scan->opened = true;
}

double
gap_skip_fraction(GapSkipKind kind, double argument)
{
	double below;

	if (kind == GAP_SKIP_FILTER)
		return argument >= 0 && argument <= 1 ? argument : -1;

	/* In SQL, NaN is greater than any number. */
	below = isnan(argument) ? 1 : Max(0, Min(argument, 1));
	return kind == GAP_SKIP_RANDOM_BELOW ? below : 1 - below;
}

/*
 * Returns -1 if the condition has to be put to every row after all: to raise
 * its error only if a row reaches it, to draw the numbers that a seed fixes,
 * or to let SERIALIZABLE see every conflict that it would have.
 */
static double
condition_fraction(SkipScan *scan)
{
	Datum argument;
	bool isnull;

	if (IsolationIsSerializable() ||
		(scan->kind != GAP_SKIP_FILTER && gap_random_is_seeded()))
		return -1;
	argument = ExecEvalExprSwitchContext(
		scan->argument, scan->base.ss.ps.ps_ExprContext, &isnull);
	return isnull ? 0
				  : gap_skip_fraction(scan->kind, DatumGetFloat8(argument));
}

static void
start_scan(SkipScan *scan)
{
	PlanState *state = &scan->base.ss.ps;
	double fraction = scan->kind == GAP_SKIP_RUNG ? scan->rung->rate
												  : condition_fraction(scan);
	uint64 key =
		scan->kind == GAP_SKIP_RUNG
			? gs_key(scan->rung->key, ((Scan *) state->plan)->scanrelid)
			: gap_fresh_key();

	state->qual = scan->other_conditions;
	if (fraction < 0)
	{
		if (scan->all_conditions == NULL)
			scan->all_conditions =
				ExecInitQual(make_ands_implicit(plan_expression(
								 &scan->base, GAP_SKIP_ALL_CONDITIONS)),
							 state);
		state->qual = scan->all_conditions;
		fraction = 1;
	}

	open_stream(scan);
	gap_row_stream_start(&scan->stream, fraction, key, scan->bounds);
	scan->rows.count = scan->returned = 0;
	scan->started = true;
	pgstat_count_heap_scan(scan->base.ss.ss_currentRelation);
}

static TupleTableSlot *
next_row(ScanState *node)
{
	SkipScan *scan = (SkipScan *) node;

	if (scan->returned == scan->rows.count)
	{
		scan->returned = 0;
		if (!gap_row_stream_next(&scan->stream, &scan->rows))
			return ExecClearTuple(node->ss_ScanTupleSlot);
	}
	gap_heap_fetch(&scan->stream.reader, scan->rows.offsets[scan->returned++],
				   &scan->tuple);
	pgstat_count_heap_getnext(node->ss_currentRelation);
	return ExecStoreBufferHeapTuple(&scan->tuple, node->ss_ScanTupleSlot,
									scan->stream.reader.buffer);
}

/* A row that was updated while we waited for its lock stays chosen. */
static bool
recheck_row(ScanState *node pg_attribute_unused(),
			TupleTableSlot *slot pg_attribute_unused())
{
	return true;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	if (unlikely(!((SkipScan *) node)->started))
		start_scan((SkipScan *) node);
	return ExecScan(&node->ss, next_row, recheck_row);
}

static void
end_scan(CustomScanState *node)
{
	SkipScan *scan = (SkipScan *) node;

	if (scan->opened)
		gap_row_stream_close(&scan->stream);
	gap_bounds_close(scan->bounds);
}

static void
rescan(CustomScanState *node)
{
	((SkipScan *) node)->started = false;
	ExecScanReScan(&node->ss);
}

/* Each process has its own key, as no two of them look at the same page. */
static Size
estimate_shared(CustomScanState *node pg_attribute_unused(),
				ParallelContext *context pg_attribute_unused())
{
	return sizeof(pg_atomic_uint64);
}

static void
initialize_shared(CustomScanState *node,
				  ParallelContext *context pg_attribute_unused(), void *memory)
{
	pg_atomic_init_u64(memory, 0);
	((SkipScan *) node)->stream.pages.next_page = memory;
}

static void
attach_worker(CustomScanState *node, shm_toc *toc pg_attribute_unused(),
			  void *memory)
{
	((SkipScan *) node)->stream.pages.next_page = memory;
}

static void
explain_scan(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	List *context = set_deparse_context_plan(explain->deparse_cxt,
											 node->ss.ps.plan, ancestors);

	if (((SkipScan *) node)->kind != GAP_SKIP_RUNG)
		ExplainPropertyText(
			"Sampling",
			deparse_expression(
				(Node *) plan_expression(node, GAP_SKIP_CONDITION), context,
				explain->verbose, false),
			explain);
	gap_explain_bounds(((SkipScan *) node)->bounds, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SKIP_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.EstimateDSMCustomScan = estimate_shared,
	.InitializeDSMCustomScan = initialize_shared,
	.ReInitializeDSMCustomScan = initialize_shared,
	.InitializeWorkerCustomScan = attach_worker,
	.ExplainCustomScan = explain_scan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	Node *state = gap_node_state(sizeof(SkipScan), &exec_methods);

	gap_ask_for_heap_slot((CustomScanState *) state);
	return state;
}

const CustomScanMethods gap_skip_methods = {
	.CustomName = GAP_SKIP_NAME,
	.CreateCustomScanState = create_state,
};

bool
gap_is_rung_scan(const PlanState *node)
{
	return IsA(node, CustomScanState) &&
		   ((CustomScanState *) node)->methods == &exec_methods &&
		   ((SkipScan *) node)->kind == GAP_SKIP_RUNG;
}

void
gap_attach_rung(PlanState *scan, const GapRung *rung)
{
	((SkipScan *) scan)->rung = rung;
}

BlockNumber
gap_rung_scan_pages(PlanState *scan)
{
	open_stream((SkipScan *) scan);
	return ((SkipScan *) scan)->stream.reader.nblocks;
}
