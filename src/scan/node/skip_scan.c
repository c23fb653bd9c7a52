/*
 * skip_scan.c
 *		A custom scan of one table that returns each visible row independently.
 *
 * It stands in for a scan with a condition such as random() < p, or reads one
 * rung for a GapShuffle.  A Sample Scan could do neither, as it needs a
 * TABLESAMPLE clause, and a method in the database's catalog.  Its candidates
 * are the table's slots or an index's entries; skip_condition.c or race.c
 * chooses as the query runs.
 */
#include "postgres.h"

#include "access/relscan.h"
#include "nodes/makefuncs.h"
#include "pgstat.h"
#include "utils/ruleutils.h"

#include "common/arguments.h"
#include "scan/node/explain.h"
#include "scan/node/nodes.h"
#include "scan/node/skip_scan.h"

/* In a smaller table, reading the index would cost more than it saves. */
#define MIN_PAGES_FOR_BOUNDS 8

static TupleTableSlot *next_sampled(PlanState *node);

static Expr *
plan_expression(const CustomScanState *node, int position)
{
	return list_nth(((CustomScan *) node->ss.ps.plan)->custom_exprs, position);
}

static void
begin_condition(GapSkipScan *scan, int eflags)
{
	CustomScanState *node = &scan->base;
	Plan *plan = node->ss.ps.plan;

	scan->plain = gap_init_child(node, 0, eflags);
	scan->argument =
		ExecInitExpr(plan_expression(node, GAP_SKIP_ARGUMENT), &node->ss.ps);
	scan->operands = gap_scale_operands(node, &scan->spec.scale);
	scan->credit = GS_FREE_PAGES;
	scan->key = gap_fresh_key();
	if (eflags & EXEC_FLAG_BACKWARD)
		scan->trail = gap_trail_create(&node->ss, next_sampled);
	if (!IsA(scan->argument->expr, Const))
		scan->earlier_conditions =
			ExecInitQual(list_truncate(list_copy(plan->qual),
									   scan->spec.earlier_conditions),
						 &node->ss.ps);

	/* Our parent may get either scan's slot. */
	node->ss.ps.resultopsfixed = false;
}

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	GapSkipScan *scan = (GapSkipScan *) node;
	Relation rel = node->ss.ss_currentRelation;

	gap_settle_heap_slot(node);
	gap_read_spec(node, &scan->spec, sizeof(GapSkipSpec));
	scan->recheck = gap_init_condition(node, GAP_SKIP_RECHECK);
	if (scan->spec.kind != GAP_SKIP_RUNG)
		begin_condition(scan, eflags);
	if (scan->spec.has_entries)
		scan->entries =
			gap_entries_init(gap_init_child(node, list_length(node->custom_ps),
											gap_forward_only(eflags)),
							 rel);
	scan->bounds = gap_bounds_open(rel);
	gap_lookahead_init(&scan->lookahead);
}

static void
open_stream(GapSkipScan *scan)
{
	if (!scan->opened)
		gap_row_stream_open(&scan->stream, scan->base.ss.ss_currentRelation,
							scan->base.ss.ps.state->es_snapshot,
							&scan->lookahead);
	scan->opened = true;
}

static GapBounds *
useful_bounds(const GapSkipScan *scan)
{
	return scan->stream.reader.nblocks >= MIN_PAGES_FOR_BOUNDS ? scan->bounds
															   : NULL;
}

GsSource
gap_skip_table_source(GapSkipScan *scan)
{
	BlockNumber nblocks = scan->stream.reader.nblocks;
	GapBounds *bounds = useful_bounds(scan);

	return (GsSource){nblocks, bounds != NULL ? gap_mean_bound(bounds, nblocks)
											  : MaxHeapTuplesPerPage};
}

void
gap_skip_from_table(GapSkipScan *scan, double fraction, uint64 key)
{
	gap_row_stream_start(&scan->stream, fraction, key, useful_bounds(scan));
	scan->rows.count = scan->returned = 0;
}

void
gap_skip_start_entries(GapSkipScan *scan, GapEntriesUse use, double rate,
					   int64 capacity)
{
	scan->entries_read += scan->entries->count;
	gap_entries_start(scan->entries, use, scan->stream.reader.nblocks, rate,
					  capacity);
}

static void
start_rung(GapSkipScan *scan)
{
	GapRungOrder *order = scan->order;
	Index rti = ((Scan *) scan->base.ss.ps.plan)->scanrelid;

	if (order->high == 0)
	{
		order->present = lappend(order->present, scan);
		gap_bounds_new_scan(scan->bounds);
		scan->last_key = 0;
		scan->empty = true;
	}
	else if (scan->last_key > 0)
	{
		gap_entries_draw(scan->entries, gs_rung_rate(order->low, order->high,
													 scan->last_key));
		gap_row_stream_follow(&scan->stream, scan->entries);
	}
	else
	{
		gap_skip_from_table(scan, gs_rung_rate(order->low, order->high, 1),
							gs_key(order->key, rti));
		if (order->low == 0)
			pgstat_count_heap_scan(scan->base.ss.ss_currentRelation);
	}
}

static void
use_plain_scan(GapSkipScan *scan)
{
	gap_row_stream_stop(&scan->stream);
	scan->is_plain = true;
	scan->fall_backs++;
}

static void
start_scan(GapSkipScan *scan)
{
	open_stream(scan);
	scan->started = true;
	scan->empty = scan->is_plain = scan->has_returned = false;
	scan->rows.count = scan->returned = 0;
	if (scan->spec.kind == GAP_SKIP_RUNG)
		start_rung(scan);
	else if (!gap_start_condition(scan))
		use_plain_scan(scan);
}

/* A row that was updated while we waited for its lock stays chosen. */
static bool
recheck_row(ScanState *node, TupleTableSlot *slot)
{
	node->ps.ps_ExprContext->ecxt_scantuple = slot;
	return ExecQualAndReset(((GapSkipScan *) node)->recheck,
							node->ps.ps_ExprContext);
}

TupleTableSlot *
gap_skip_next_row(ScanState *node)
{
	GapSkipScan *scan = (GapSkipScan *) node;
	GapRowStream *stream = &scan->stream;
	TupleTableSlot *slot = node->ss_ScanTupleSlot;

	for (;;)
	{
		if (scan->returned == scan->rows.count)
		{
			scan->returned = scan->rows.count = 0;
			if (scan->empty || !gap_row_stream_next(stream, &scan->rows))
				return ExecClearTuple(slot);
		}
		gap_heap_fetch(&stream->reader, scan->rows.offsets[scan->returned++],
					   &scan->tuple);
		ExecStoreBufferHeapTuple(&scan->tuple, slot, stream->reader.buffer);
		if (stream->entries != NULL)
			pgstat_count_heap_fetch(node->ss_currentRelation);
		else
			pgstat_count_heap_getnext(node->ss_currentRelation);

		if (scan->recheck == NULL ||
			(stream->entries != NULL && !stream->entries->recheck) ||
			recheck_row(node, slot))
			return slot;
		InstrCountFiltered2(node, 1);
	}
}

static TupleTableSlot *
next_sampled(PlanState *node)
{
	return ExecScan((ScanState *) node, gap_skip_next_row, recheck_row);
}

/* WHERE CURRENT OF looks in our scan slot for the row's address. */
static TupleTableSlot *
next_plain(GapSkipScan *scan)
{
	TupleTableSlot *row = ExecProcNode(scan->plain);
	TupleTableSlot *slot = scan->base.ss.ss_ScanTupleSlot;
	PlanState *below = gap_below_gate(scan->plain);

	if (TupIsNull(row))
		return ExecClearTuple(slot);
	if (!scan->has_returned || TupIsNull(slot))
		ExecStoreAllNullTuple(slot);
	scan->has_returned = true;
	slot->tts_tableOid = RelationGetRelid(scan->base.ss.ss_currentRelation);
	slot->tts_tid =
		IsA(below, IndexOnlyScanState)
			? ((IndexOnlyScanState *) below)->ioss_ScanDesc->xs_heaptid
			: ((ScanState *) below)->ss_ScanTupleSlot->tts_tid;
	return row;
}

/* Is the scan only to check one row that it is given, or none? */
static bool
is_rechecking(const CustomScanState *node)
{
	EPQState *recheck = node->ss.ps.state->es_epq_active;
	Index i = ((Scan *) node->ss.ps.plan)->scanrelid - 1;

	return recheck != NULL &&
		   (recheck->relsubs_done[i] || recheck->relsubs_slot[i] != NULL ||
			recheck->relsubs_rowmark[i] != NULL);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	GapSkipScan *scan = (GapSkipScan *) node;
	TupleTableSlot *row;

	if (unlikely(!scan->started))
	{
		if (is_rechecking(node))
			return next_sampled(&node->ss.ps);
		start_scan(scan);
	}
	if (scan->is_plain)
		return next_plain(scan);
	row = scan->trail != NULL ? gap_trail_next(scan->trail)
							  : next_sampled(&node->ss.ps);

	/* One of the other conditions may have called setseed(). */
	if (unlikely(!scan->has_returned) && gap_condition_is_seeded(scan))
	{
		use_plain_scan(scan);
		return next_plain(scan);
	}
	scan->has_returned = true;
	return row;
}

static void
end_scan(CustomScanState *node)
{
	GapSkipScan *scan = (GapSkipScan *) node;

	if (scan->opened)
		gap_row_stream_close(&scan->stream);
	if (scan->entries != NULL)
		gap_entries_end(scan->entries);
	if (scan->trail != NULL)
		gap_trail_end(scan->trail);
	gap_bounds_close(scan->bounds);
	gap_end_children(node);
}

static void
rescan(CustomScanState *node)
{
	GapSkipScan *scan = (GapSkipScan *) node;

	scan->started = false;
	if (scan->trail != NULL)
		gap_trail_forget(scan->trail);
	if (scan->plain != NULL)
		gap_rescan_child(node, scan->plain);

	/* The entries' plan is restarted if they are read. */
	if (scan->entries != NULL && node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(llast(node->custom_ps), node->ss.ps.chgParam);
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
	((GapSkipScan *) node)->stream.pages.next_page = memory;
}

static void
attach_worker(CustomScanState *node, shm_toc *toc pg_attribute_unused(),
			  void *memory)
{
	((GapSkipScan *) node)->stream.pages.next_page = memory;
}

static void
explain_expression(CustomScanState *node, const char *label, int position,
				   List *ancestors, ExplainState *explain)
{
	List *context = set_deparse_context_plan(explain->deparse_cxt,
											 node->ss.ps.plan, ancestors);

	ExplainPropertyText(
		label,
		deparse_expression((Node *) plan_expression(node, position), context,
						   explain->verbose, false),
		explain);
}

static void
explain_scan(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	GapSkipScan *scan = (GapSkipScan *) node;

	if (scan->recheck != NULL)
		explain_expression(node, "Recheck Cond", GAP_SKIP_RECHECK, ancestors,
						   explain);
	if (scan->spec.kind != GAP_SKIP_RUNG)
		explain_expression(node,
						   scan->spec.kind == GAP_SKIP_BERNOULLI
							   ? "Sampled Percentage"
							   : "Sampling",
						   GAP_SKIP_CONDITION, ancestors, explain);
	gap_explain_bounds(scan->bounds,
					   node->ss.ps.plan->parallel_aware && !scan->opened,
					   explain);
	if (!explain->analyze)
		return;
	if (scan->entries != NULL)
		gap_explain_entries(scan->entries_read + scan->entries->count,
							scan->stream.live + scan->stream.dead, explain);
	if (scan->plain != NULL)
		gap_explain_fall_backs(scan->fall_backs, explain);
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
	Node *state = gap_node_state(sizeof(GapSkipScan), &exec_methods);

	gap_ask_for_heap_slot((CustomScanState *) state);
	return state;
}

const CustomScanMethods gap_skip_methods = {
	.CustomName = GAP_SKIP_NAME,
	.CreateCustomScanState = create_state,
};

GapSkipScan *
gap_as_rung_scan(PlanState *node)
{
	return gap_is_node(node, &gap_skip_methods) &&
				   ((GapSkipScan *) node)->spec.kind == GAP_SKIP_RUNG
			   ? (GapSkipScan *) node
			   : NULL;
}
