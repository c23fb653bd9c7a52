/*
 * shuffle.c
 *		A custom scan that returns a query's rows in random order, on demand.
 *
 * core/rungs.h has the method.  The first child is the query's scan and joins,
 * with GapSkipScans in place of the scan of one table, and is run once for
 * each rung.  The second is PostgreSQL's own plan, to fall back on.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgrprotos.h"

#include "common/arguments.h"
#include "common/random_seed.h"
#include "scan/node/explain.h"
#include "scan/node/key_sort.h"
#include "scan/node/nodes.h"
#include "scan/node/replay.h"
#include "scan/node/shuffle.h"
#include "scan/node/skip_scan.h"

typedef struct Shuffle
{
	CustomScanState base;
	GapShuffleSpec spec;
	List *limits;
	List *scans; /* the GapSkipScans */
	List *spine; /* the nodes that have one of them at or below them */
	GapKeySort *sort;
	bool replaying;
	GapReplay replay;

	bool started;
	bool plain;	 /* is the full plan to give every row? */
	bool seeded; /* and random() its key? */
	int64 wanted;
	int64 returned;
	GsRungs rungs;
	GapRung rung;

	/* For EXPLAIN, over all rescans. */
	int64 rung_count;
	bool fell_back;
} Shuffle;

static TupleTableSlot *next_row(CustomScanState *node);

static bool
find_scans(PlanState *node, void *context)
{
	Shuffle *shuffle = context;
	int before = list_length(shuffle->scans);

	if (gap_is_rung_scan(node))
	{
		gap_attach_rung(node, &shuffle->rung);
		shuffle->scans = lappend(shuffle->scans, node);
	}
	/* A subquery may have a shuffle of its own. */
	else if (!IsA(node, CustomScanState))
		planstate_tree_walker(node, find_scans, context);
	if (list_length(shuffle->scans) > before)
		shuffle->spine = lappend(shuffle->spine, node);
	return false;
}

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	Shuffle *shuffle = (Shuffle *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	int again = EXEC_FLAG_REWIND | EXEC_FLAG_BACKWARD;
	ListCell *cell;

	memcpy(&shuffle->spec,
		   VARDATA(DatumGetPointer(
			   linitial_node(Const, plan->custom_private)->constvalue)),
		   sizeof(GapShuffleSpec));
	shuffle->limits = ExecInitExprList(plan->custom_exprs, &node->ss.ps);
	foreach(cell, plan->custom_plans)
		node->custom_ps =
			lappend(node->custom_ps,
					ExecInitNode(lfirst(cell), estate, eflags & ~again));
	find_scans(list_nth(node->custom_ps, GAP_SHUFFLE_RUNG_PLAN), shuffle);
	shuffle->sort =
		gap_key_sort_create(node->ss.ss_ScanTupleSlot->tts_tupleDescriptor);

	/* That is when the Sort that we replace would keep its rows. */
	shuffle->replaying =
		(eflags & again) != 0 && shuffle->spec.demand != GAP_DEMAND_RESERVOIR;
	if (shuffle->replaying)
		gap_replay_init(&shuffle->replay, node, next_row, eflags);
}

/* Errors in these are for the Limit or the aggregate above us to raise. */
static int64
evaluate_limit(Shuffle *shuffle, int position, int64 if_null)
{
	bool isnull;
	Datum value =
		ExecEvalExprSwitchContext(list_nth(shuffle->limits, position),
								  shuffle->base.ss.ps.ps_ExprContext, &isnull);

	return isnull ? if_null : Max(DatumGetInt64(value), 0);
}

static int64
rows_wanted(Shuffle *shuffle)
{
	/* One row tells an empty reservoir from none, and brings out a bad k. */
	int64 count = evaluate_limit(
		shuffle, GAP_SHUFFLE_COUNT,
		shuffle->spec.demand == GAP_DEMAND_RESERVOIR ? 1 : PG_INT64_MAX);
	int64 offset = evaluate_limit(shuffle, GAP_SHUFFLE_OFFSET, 0);

	return count > PG_INT64_MAX - offset ? PG_INT64_MAX
										 : Max(count + offset, 1);
}

/* The tables may have grown since the plan was made, or been pruned. */
static GsRungCosts
current_costs(Shuffle *shuffle)
{
	GsRungCosts costs = shuffle->spec.costs;
	double pages = 0;
	ListCell *cell;

	foreach(cell, shuffle->scans)
		pages += gap_rung_scan_pages(lfirst(cell));
	costs.items *= pages / costs.pages;
	costs.fall_back *= pages / costs.pages;
	costs.pages = pages;
	return costs;
}

static void
start_shuffle(Shuffle *shuffle)
{
	GsRungCosts costs = shuffle->spec.costs;

	/* This plan's own statement may have called setseed(). */
	shuffle->seeded =
		shuffle->spec.demand != GAP_DEMAND_RESERVOIR && gap_random_is_seeded();

	/*
	 * SERIALIZABLE finds some conflicts only in the rows that are read.  In a
	 * recheck after a concurrent update, each scan has just the one row.
	 */
	shuffle->plain = shuffle->seeded || IsolationIsSerializable() ||
					 shuffle->base.ss.ps.state->es_epq_active != NULL;
	if (!shuffle->plain)
		costs = current_costs(shuffle);

	gs_rungs_init(&shuffle->rungs, &costs, gap_fresh_key());
	shuffle->wanted = rows_wanted(shuffle);
	shuffle->returned = 0;
	shuffle->started = true;
}

/*
 * A node that caches its input looks only at whether a parameter below it has
 * changed.  A custom scan cannot have a parameter of its own, so we claim a
 * change in one that does not exist.  The other tables' hash tables are kept.
 */
static void
restart_rung_plan(Shuffle *shuffle)
{
	int unused =
		list_length(shuffle->base.ss.ps.state->es_plannedstmt->paramExecTypes);
	ListCell *cell;

	foreach(cell, shuffle->spine)
	{
		PlanState *node = lfirst(cell);

		node->chgParam = bms_add_member(node->chgParam, unused);
	}
}

static double
next_key(Shuffle *shuffle)
{
	double key;

	if (likely(!shuffle->seeded))
		return gs_rungs_key(&shuffle->rungs);
	key = DatumGetFloat8(DirectFunctionCall1(drandom, 0));
	return shuffle->spec.descending ? 1 - key : key;
}

/* Fills the scan slot with so many columns of a row, and a key. */
static TupleTableSlot *
with_key(Shuffle *shuffle, TupleTableSlot *row, double key)
{
	TupleTableSlot *slot = ExecClearTuple(shuffle->base.ss.ss_ScanTupleSlot);
	int count = slot->tts_tupleDescriptor->natts - 1;

	slot_getsomeattrs(row, count);
	for (int i = 0; i < count; i++)
	{
		slot->tts_values[i] = row->tts_values[i];
		slot->tts_isnull[i] = row->tts_isnull[i];
	}
	slot->tts_values[count] = Float8GetDatum(key);
	slot->tts_isnull[count] = false;
	return ExecStoreVirtualTuple(slot);
}

static void
sort_rows(Shuffle *shuffle, PlanState *child)
{
	EState *estate = shuffle->base.ss.ps.state;
	ScanDirection direction = estate->es_direction;
	bool bounded = shuffle->spec.demand != GAP_DEMAND_OPEN;

	gap_key_sort_begin(shuffle->sort,
					   bounded ? shuffle->wanted - shuffle->returned : 0,
					   shuffle->rungs.high == 1);
	estate->es_direction = ForwardScanDirection;
	for (;;)
	{
		TupleTableSlot *row = ExecProcNode(child);

		if (TupIsNull(row))
			break;
		gap_key_sort_put(shuffle->sort,
						 with_key(shuffle, row, next_key(shuffle)));
	}
	estate->es_direction = direction;
	gap_key_sort_perform(shuffle->sort);
}

static void
take_rung(Shuffle *shuffle)
{
	GsRungs *rungs = &shuffle->rungs;
	double found = (double) shuffle->returned;
	List *children = shuffle->base.custom_ps;

	if (shuffle->plain)
		gs_rungs_fall_back(rungs);
	else
		shuffle->rung.rate = gs_rungs_next(rungs, found,
										   shuffle->returned < shuffle->wanted
											   ? (double) shuffle->wanted
											   : 2 * found);

	if (rungs->fell_back)
	{
		shuffle->fell_back = true;
		sort_rows(shuffle, list_nth(children, GAP_SHUFFLE_FULL_PLAN));
		return;
	}
	shuffle->rung.key = gap_fresh_key();
	shuffle->rung_count++;
	restart_rung_plan(shuffle);
	sort_rows(shuffle, list_nth(children, GAP_SHUFFLE_RUNG_PLAN));
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;
	ExprContext *context = node->ss.ps.ps_ExprContext;
	TupleTableSlot *row;
	double key;

	if (!shuffle->started)
		start_shuffle(shuffle);
	if (shuffle->returned == shuffle->wanted &&
		shuffle->spec.demand != GAP_DEMAND_OPEN)
		return NULL;

	while ((row = gap_key_sort_next(shuffle->sort)) == NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (shuffle->rungs.high == 1)
			return NULL;
		take_rung(shuffle);
	}
	shuffle->returned++;

	key = DatumGetFloat8(row->tts_values[row->tts_nvalid - 1]);
	if (shuffle->spec.descending)
		key = Min(1 - key, GS_LAST_KEY);
	ResetExprContext(context);
	context->ecxt_scantuple = with_key(shuffle, row, key);
	if (node->ss.ps.ps_ProjInfo == NULL)
		return context->ecxt_scantuple;
	return ExecProject(node->ss.ps.ps_ProjInfo);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	return shuffle->replaying ? gap_replay_next(&shuffle->replay)
							  : next_row(node);
}

static void
end_scan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;
	ListCell *cell;

	gap_key_sort_reset(shuffle->sort);
	if (shuffle->replaying)
		gap_replay_end(&shuffle->replay);
	foreach(cell, node->custom_ps)
		ExecEndNode(lfirst(cell));
}

static void
rescan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;
	ListCell *cell;

	if (shuffle->replaying && node->ss.ps.chgParam == NULL)
	{
		gap_replay_rewind(&shuffle->replay);
		return;
	}
	if (shuffle->replaying)
		gap_replay_forget(&shuffle->replay);
	gap_key_sort_reset(shuffle->sort);
	shuffle->started = false;
	foreach(cell, node->custom_ps)
		gap_rescan_child(node, lfirst(cell));
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	Shuffle *shuffle = (Shuffle *) node;

	if (!explain->analyze)
		return;
	ExplainPropertyInteger("Rungs", NULL, shuffle->rung_count, explain);
	ExplainPropertyBool("Fell Back", shuffle->fell_back, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.ExplainCustomScan = explain_scan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(Shuffle), &exec_methods);
}

const CustomScanMethods gap_shuffle_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.CreateCustomScanState = create_state,
};
