/*
 * condition_scan.c
 *		The GapSkipScan that stands in for a scan with a random condition.
 *
 * For WHERE random() < p it returns each matching row independently, and reads
 * little but their pages; race/share.c chooses how.  A Sample Scan could not
 * do this, as it needs a TABLESAMPLE clause, and a method in the database's
 * catalog.  Its first child is PostgreSQL's own scan, which runs in its place
 * whenever sampling would be wrong or slower.
 */
#include "postgres.h"

#include "access/relscan.h"
#include "optimizer/clauses.h"

#include "common/arguments.h"
#include "common/random_seed.h"
#include "common/report.h"
#include "scan/node/explain.h"
#include "scan/node/jobs.h"
#include "scan/node/start.h"
#include "scan/store/trail.h"

typedef enum Stage
{
	UNSTARTED,
	SAMPLING,
	FALLEN_BACK
} Stage;

typedef struct ConditionScan
{
	CustomScanState base;
	GapConditionSpec *spec;
	PlanState *plain;
	ExprState *argument;
	List *operands;
	ExprState *earlier_conditions;
	GapObstacles obstacles;
	GapShare share;
	GapTrail *trail; /* if it may be read backwards */
	uint64 key;

	Stage stage;
	bool has_returned;
	double pages_at_start; /* it falls back before its first row, or never */
	int64 fall_backs;	   /* for EXPLAIN, over all rescans */
} ConditionScan;

static TupleTableSlot *
next_row(ScanState *node)
{
	return gap_share_next(&((ConditionScan *) node)->share);
}

/* A row that was updated while we waited for its lock stays chosen. */
static bool
recheck_row(ScanState *node, TupleTableSlot *slot)
{
	node->ps.ps_ExprContext->ecxt_scantuple = slot;
	return ExecQualAndReset(((ConditionScan *) node)->share.guard,
							node->ps.ps_ExprContext);
}

static TupleTableSlot *
next_sampled(PlanState *node)
{
	return ExecScan((ScanState *) node, next_row, recheck_row);
}

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	ConditionScan *scan = (ConditionScan *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;

	gap_settle_heap_slot(node);
	scan->spec = gap_read_spec(plan);
	scan->plain = gap_init_child(node, 0, eflags);
	gap_share_init(&scan->share, &node->ss, &scan->spec->share,
				   gap_init_condition(node, GAP_SCAN_GUARD),
				   list_length(plan->custom_plans) > 1
					   ? gap_init_child(node, 1, gap_forward_only(eflags))
					   : NULL);
	scan->argument = gap_init_expression(node, GAP_SCAN_ARGUMENT);
	scan->operands = gap_scale_operands(node, &scan->spec->scale);
	if (!IsA(scan->argument->expr, Const))
		scan->earlier_conditions =
			ExecInitQual(list_truncate(list_copy(plan->scan.plan.qual),
									   scan->spec->earlier_conditions),
						 &node->ss.ps);
	scan->key = gap_fresh_key();
	if (eflags & EXEC_FLAG_BACKWARD)
		scan->trail = gap_trail_create(&node->ss, next_sampled);
	gap_obstacles_init(&scan->obstacles, &node->ss.ps);

	/* Our parent may get either scan's slot. */
	node->ss.ps.resultopsfixed = false;
}

/* Must the condition have the very numbers that random() gives? */
static bool
is_seeded(const ConditionScan *scan)
{
	return (scan->spec->kind == GAP_CONDITION_BELOW ||
			scan->spec->kind == GAP_CONDITION_ABOVE) &&
		   gap_random_is_seeded();
}

/* Returns -1 if PostgreSQL's scan has to deal with the argument. */
static double
evaluate_fraction(ConditionScan *scan)
{
	bool isnull;
	Datum x = ExecEvalExprSwitchContext(
		scan->argument, scan->base.ss.ps.ps_ExprContext, &isnull);
	GsScale scale =
		gap_evaluate_scale(&scan->base, &scan->spec->scale, scan->operands);

	if (!isnull)
		return gap_condition_fraction(scan->spec->kind, scale,
									  DatumGetFloat8(x));
	return scan->spec->kind == GAP_CONDITION_BERNOULLI ||
				   !gs_scale_is_linear(scale)
			   ? -1
			   : 0;
}

static GapReason
start_sample(ConditionScan *scan)
{
	bool bernoulli = scan->spec->kind == GAP_CONDITION_BERNOULLI;
	GapReason obstacle = gap_find_obstacle(&scan->obstacles);
	double fraction;

	/* In a recheck, a table that has no row of its own is sampled as usual. */
	if (obstacle != GAP_OK && obstacle != GAP_REASON_RECHECK)
		return obstacle;
	if (is_seeded(scan))
		return GAP_REASON_SEEDED;
	if (gap_is_forced_to_fall_back(0))
		return GAP_REASON_FORCED;
	gap_share_begin(&scan->share);

	/* The argument may be an error, unless a row gets as far as it. */
	if (!bernoulli && !gap_is_at_hand(&scan->base.ss.ps, scan->argument))
	{
		GapProbe probe;

		/* The probe would build a subquery's hash table once more. */
		if (scan->earlier_conditions != NULL &&
			contain_subplans((Node *) scan->earlier_conditions->expr))
			return GAP_REASON_SUBQUERY;
		probe = gap_share_probe(&scan->share, scan->earlier_conditions);
		if (probe != GAP_PROBE_FOUND)
			return probe == GAP_PROBE_NONE ? GAP_OK : GAP_REASON_ARGUMENT;
	}
	fraction = evaluate_fraction(scan);
	if (fraction < 0)
		return GAP_REASON_ARGUMENT;

	/* BERNOULLI keeps its sample across rescans. */
	if (!bernoulli)
		scan->key = gap_fresh_key();
	if (!gap_share_start(&scan->share, fraction, scan->key))
		return GAP_REASON_TOO_MANY_ROWS;
	return GAP_OK;
}

static void
fall_back(ConditionScan *scan, GapReason reason)
{
	gap_share_stop(&scan->share);
	scan->stage = FALLEN_BACK;
	scan->fall_backs++;
	gap_report_fall_back(scan->base.ss.ps.state, reason,
						 gap_pages_so_far() - scan->pages_at_start);
}

/* WHERE CURRENT OF looks in our scan slot for the row's address. */
static TupleTableSlot *
next_plain(ConditionScan *scan)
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
	ConditionScan *scan = (ConditionScan *) node;
	TupleTableSlot *row;

	if (unlikely(scan->stage == UNSTARTED))
	{
		GapReason reason;

		if (is_rechecking(node))
			return next_sampled(&node->ss.ps);
		scan->stage = SAMPLING;
		scan->has_returned = false;
		scan->pages_at_start = gap_pages_so_far();
		if ((reason = start_sample(scan)) != GAP_OK)
			fall_back(scan, reason);
	}
	if (scan->stage == FALLEN_BACK)
		return next_plain(scan);
	row = scan->trail != NULL ? gap_trail_next(scan->trail)
							  : next_sampled(&node->ss.ps);

	/* One of the other conditions may have called setseed(). */
	if (unlikely(!scan->has_returned) && is_seeded(scan))
	{
		fall_back(scan, GAP_REASON_SEEDED);
		return next_plain(scan);
	}
	scan->has_returned = true;
	return row;
}

static void
end_scan(CustomScanState *node)
{
	ConditionScan *scan = (ConditionScan *) node;

	gap_share_end(&scan->share);
	if (scan->trail != NULL)
		gap_trail_end(scan->trail);
	gap_end_children(node);
}

/* The entries' plan has no subquery, and evaluates its keys when it opens. */
static void
rescan(CustomScanState *node)
{
	ConditionScan *scan = (ConditionScan *) node;

	scan->stage = UNSTARTED;
	gap_obstacles_rescan(&scan->obstacles);
	if (scan->trail != NULL)
		gap_trail_forget(scan->trail);
	gap_rescan_child(node, scan->plain);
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
	gap_share_attach(&((ConditionScan *) node)->share, memory);
}

static void
attach_worker(CustomScanState *node, shm_toc *toc pg_attribute_unused(),
			  void *memory)
{
	gap_share_attach(&((ConditionScan *) node)->share, memory);
}

static void
explain_scan(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	ConditionScan *scan = (ConditionScan *) node;
	GapShare *share = &scan->share;

	if (share->guard != NULL)
		gap_explain_expression(node, "Recheck Cond", GAP_SCAN_GUARD, ancestors,
							   explain);
	gap_explain_expression(node,
						   scan->spec->kind == GAP_CONDITION_BERNOULLI
							   ? "Sampled Percentage"
							   : "Sampling",
						   GAP_SCAN_CONDITION, ancestors, explain);
	gap_explain_bounds(share->bounds,
					   node->ss.ps.plan->parallel_aware &&
						   !gap_share_has_begun(share),
					   explain);
	if (!explain->analyze)
		return;
	if (share->entries != NULL)
		gap_explain_entries(share->entries_before + share->entries->count,
							share->stream.live + share->stream.dead, explain);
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

Node *
gap_create_condition_scan(void)
{
	Node *state = gap_node_state(sizeof(ConditionScan), &exec_methods);

	gap_ask_for_heap_slot((CustomScanState *) state);
	return state;
}
