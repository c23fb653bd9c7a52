/*
 * shuffle.c
 *		A custom scan that returns a query's rows in random order, on demand.
 *
 * The first child finds them by rungs, for as long as race.c lets it.  The
 * second is the plan that PostgreSQL would have sorted.  If that wins, the
 * rows that have been returned are dropped from it, and the others are sorted
 * by the keys that it gives them, squeezed into the range that is left.  So if
 * it runs from the start, the result is PostgreSQL's very own.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/tuplesort.h"

#include "common/arguments.h"
#include "core/count.h"
#include "core/cutoff.h"
#include "scan/node/explain.h"
#include "scan/node/nodes.h"
#include "scan/race/race.h"
#include "scan/store/replay.h"
#include "scan/store/returned.h"
#include "scan/node/shuffle.h"

typedef struct Shuffle
{
	CustomScanState base;
	GapShuffleSpec spec;
	List *limits;
	List *operands;
	GapRace race;
	GapReturned *returned_rows;
	bool replaying;
	GapReplay replay;

	bool started;
	GsScale scale;
	int64 wanted; /* 0 until it is known */
	int64 returned;
	Tuplesortstate *sort; /* of the second child's rows */
	TupleTableSlot *sorted;

	/* For EXPLAIN, over all rescans. */
	int64 rung_rows;
	int64 fall_backs;
} Shuffle;

static TupleTableSlot *next_row(CustomScanState *node);

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	Shuffle *shuffle = (Shuffle *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	TupleDesc row_type = node->ss.ss_ScanTupleSlot->tts_tupleDescriptor;
	int forward = gap_forward_only(eflags);
	PlanState *joins = gap_init_child(node, GAP_SHUFFLE_RUNG_PLAN, forward);
	PlanState *rival = gap_init_child(node, GAP_SHUFFLE_FULL_PLAN, forward);
	ExprState *condition = gap_init_condition(node, GAP_SHUFFLE_CONDITION);

	gap_read_spec(node, &shuffle->spec, sizeof(GapShuffleSpec));
	shuffle->limits = gap_init_limits(node);
	shuffle->operands = gap_scale_operands(node, &shuffle->spec.key.scale);
	gap_race_init(&shuffle->race, node, joins, rival,
				  shuffle->spec.demand != GAP_DEMAND_COUNT, condition);
	shuffle->returned_rows = gap_returned_create(
		row_type, list_nth(plan->custom_private, GAP_SHUFFLE_IDENTITY));
	shuffle->sorted =
		ExecInitExtraTupleSlot(estate, row_type, &TTSOpsMinimalTuple);

	/* That is when the Sort that we replace would keep its rows. */
	shuffle->replaying = eflags != forward && !shuffle->spec.key.ours;
	if (shuffle->replaying)
		gap_replay_init(&shuffle->replay, node, next_row, eflags);
}

static void
start_shuffle(Shuffle *shuffle)
{
	shuffle->started = true;
	shuffle->returned = shuffle->wanted = 0;
	shuffle->scale = gap_evaluate_scale(
		&shuffle->base, &shuffle->spec.key.scale, shuffle->operands);
	if (gap_must_be_plain(&shuffle->base, &shuffle->spec.key) ||
		!gs_scale_is_linear(shuffle->scale))
		gap_race_forfeit(&shuffle->race);
}

static void
learn_wanted(Shuffle *shuffle, bool has_row)
{
	if (shuffle->wanted == 0)
		shuffle->wanted =
			gap_rows_wanted(&shuffle->base.ss.ps, shuffle->spec.demand,
							shuffle->limits, has_row);
}

/* "bound" is the most rows that will be asked for, or 0. */
static Tuplesortstate *
begin_sort(Shuffle *shuffle, int64 bound)
{
	List *order =
		list_nth(((CustomScan *) shuffle->base.ss.ps.plan)->custom_private,
				 GAP_SHUFFLE_SORT);
	int count = gap_order_length(order);
	AttrNumber *columns = palloc(count * sizeof(AttrNumber));
	Oid *operators = palloc(count * sizeof(Oid));
	Oid *collations = palloc(count * sizeof(Oid));
	bool *nulls_first = palloc(count * sizeof(bool));
	Tuplesortstate *sort;

	for (int i = 0; i < count; i++)
	{
		columns[i] =
			(AttrNumber) (gap_order_int(order, GAP_ORDER_COLUMNS, i) + 1);
		operators[i] = gap_order_oid(order, GAP_ORDER_OPERATORS, i);
		collations[i] = gap_order_oid(order, GAP_ORDER_COLLATIONS, i);
		nulls_first[i] = gap_order_int(order, GAP_ORDER_NULLS_FIRST, i);
	}
	sort = tuplesort_begin_heap(
		shuffle->sorted->tts_tupleDescriptor, count, columns, operators,
		collations, nulls_first, work_mem, NULL,
		bound > 0 ? TUPLESORT_ALLOWBOUNDED : TUPLESORT_NONE);
	if (bound > 0)
		tuplesort_set_bound(sort, bound);
	pfree(columns);
	pfree(operators);
	pfree(collations);
	pfree(nulls_first);
	return sort;
}

static TupleTableSlot *
next_unreturned(Shuffle *shuffle)
{
	return gap_returned_next_other(shuffle->returned_rows, gap_race_rival_row,
								   &shuffle->race);
}

/*
 * Most rows are turned away by their key alone, before the sort copies
 * them.
 */
static void
sort_rest(Shuffle *shuffle, TupleTableSlot *row)
{
	const GapKeySpec *key = &shuffle->spec.key;
	int64 bound = shuffle->spec.demand == GAP_DEMAND_OPEN
					  ? 0
					  : shuffle->wanted - shuffle->returned;
	GsCutoff *cutoff = NULL;
	GsRng rng;

	gs_rng_init(&rng, key->ours ? gap_fresh_key() : 0);
	if (bound > 0 && bound < (int64) work_mem * 1024 / 32 && key->numeric &&
		gs_scale_is_linear(shuffle->scale))
	{
		cutoff = palloc_extended(sizeof(GsCutoff) + bound * sizeof(double),
								 MCXT_ALLOC_HUGE);
		cutoff->count = 0;
	}

	shuffle->sort = begin_sort(shuffle, bound);
	for (; row != NULL; row = next_unreturned(shuffle))
	{
		double value = key->ours	  ? gs_rng_uniform(&rng)
					   : key->numeric ? gap_drawn_key(key, row)
									  : 0;

		if (cutoff != NULL &&
			!gs_cutoff_admits(cutoff, bound, key->descending ? -value : value))
			continue;
		if (key->ours)
			row = gap_row_with(shuffle->base.ss.ss_ScanTupleSlot, row,
							   key->column, value);
		tuplesort_puttupleslot(shuffle->sort, row);
	}
	if (cutoff != NULL)
		pfree(cutoff);
	tuplesort_performsort(shuffle->sort);
}

static TupleTableSlot *
next_from_rival(Shuffle *shuffle)
{
	const GapKeySpec *key = &shuffle->spec.key;
	TupleTableSlot *slot = shuffle->base.ss.ss_ScanTupleSlot;
	double covered = shuffle->race.rungs.covered;

	if (shuffle->sort == NULL)
	{
		double start = gap_pages_so_far();
		TupleTableSlot *row = next_unreturned(shuffle);

		learn_wanted(shuffle, row != NULL);
		shuffle->fall_backs++;
		sort_rest(shuffle, row);
		shuffle->race.seen += gap_pages_so_far() - start;
	}
	if (!tuplesort_gettupleslot(shuffle->sort, true, false, shuffle->sorted,
								NULL))
		return NULL;

	gap_row_as_is(slot, shuffle->sorted);
	if (covered > 0 && key->numeric)
		slot->tts_values[key->column] = Float8GetDatum(
			gs_scale_beyond(shuffle->scale, key->descending, covered,
							DatumGetFloat8(slot->tts_values[key->column])));
	return slot;
}

static TupleTableSlot *
next_from_rungs(Shuffle *shuffle)
{
	const GapKeySpec *key = &shuffle->spec.key;
	TupleTableSlot *slot = shuffle->base.ss.ss_ScanTupleSlot;
	double returned = (double) shuffle->returned;
	TupleTableSlot *row =
		gap_race_next(&shuffle->race, shuffle->returned < shuffle->wanted
										  ? (double) shuffle->wanted
										  : Max(2 * returned, 1));

	/* One of the conditions may have called setseed(). */
	if (shuffle->returned == 0 && gap_key_is_seeded(key))
	{
		gap_race_forfeit(&shuffle->race);
		return NULL;
	}
	if (row == NULL)
		return NULL;

	gap_row_at(slot, row, key, shuffle->scale, shuffle->race.rungs.covered);
	shuffle->rung_rows++;
	learn_wanted(shuffle, true);
	if (shuffle->returned + 1 < shuffle->wanted ||
		shuffle->spec.demand == GAP_DEMAND_OPEN)
		gap_returned_add(shuffle->returned_rows, slot);
	return slot;
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;
	EState *estate = node->ss.ps.state;
	ScanDirection direction = estate->es_direction;
	TupleTableSlot *row = NULL;

	if (!shuffle->started)
	{
		start_shuffle(shuffle);
		learn_wanted(shuffle, false);
	}
	if (shuffle->returned > 0 && shuffle->returned == shuffle->wanted &&
		shuffle->spec.demand != GAP_DEMAND_OPEN)
		return NULL;

	estate->es_direction = ForwardScanDirection;
	if (!shuffle->race.lost)
		row = next_from_rungs(shuffle);
	if (shuffle->race.lost)
		row = next_from_rival(shuffle);
	estate->es_direction = direction;
	shuffle->returned += row != NULL;
	return row;
}

/* 0 if the aggregate has to count every row, or to raise an error. */
static int64
items_for_count(Shuffle *shuffle)
{
	ExprContext *context = shuffle->base.ss.ps.ps_ExprContext;
	bool no_error;
	bool no_confidence;
	Datum error = ExecEvalExprSwitchContext(
		list_nth(shuffle->limits, GAP_SHUFFLE_COUNT), context, &no_error);
	Datum confidence = ExecEvalExprSwitchContext(
		list_nth(shuffle->limits, GAP_SHUFFLE_OFFSET), context,
		&no_confidence);

	if (no_error || no_confidence ||
		!gs_is_count_error(DatumGetFloat8(error)) ||
		!gs_is_confidence(DatumGetFloat8(confidence)))
		return 0;
	return gs_count_items(DatumGetFloat8(error), DatumGetFloat8(confidence));
}

static int64
count_rows(Shuffle *shuffle)
{
	GapRace *race = &shuffle->race;
	int64 items = 1;
	int64 found = 0;
	double start;
	bool isnull;
	Datum count;

	while (found < items && gap_race_next(race, (double) items) != NULL)
		if (++found == 1 && (items = items_for_count(shuffle)) == 0)
			gap_race_forfeit(race);
	shuffle->rung_rows += found;
	if (!race->lost)
		return found < items ? found
							 : gs_count_estimate(items, race->rungs.covered);

	/* An exact count is within any error, so the matches need not be kept. */
	shuffle->fall_backs++;
	start = gap_pages_so_far();
	count = slot_getattr(ExecProcNode(race->rival), 1, &isnull);
	race->seen += gap_pages_so_far() - start;
	return DatumGetInt64(count);
}

static TupleTableSlot *
next_count(ScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;
	TupleTableSlot *slot = node->ss_ScanTupleSlot;
	int64 count;

	if (shuffle->started)
		return NULL;
	start_shuffle(shuffle);
	count = count_rows(shuffle);
	ExecStoreAllNullTuple(slot);
	slot->tts_values[shuffle->spec.key.column] = Int64GetDatum(count);
	slot->tts_isnull[shuffle->spec.key.column] = false;
	return slot;
}

/* As an Agg would, with HAVING for the node's conditions. */
static TupleTableSlot *
exec_count(ScanState *node)
{
	ExprContext *context = node->ps.ps_ExprContext;
	TupleTableSlot *row = next_count(node);

	if (row == NULL)
		return NULL;
	context->ecxt_scantuple = row;
	if (!ExecQualAndReset(node->ps.qual, context))
		return NULL;
	return node->ps.ps_ProjInfo != NULL ? ExecProject(node->ps.ps_ProjInfo)
										: row;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	if (shuffle->spec.demand == GAP_DEMAND_COUNT)
		return exec_count(&node->ss);
	return shuffle->replaying ? gap_replay_next(&shuffle->replay)
							  : next_row(node);
}

static void
forget_rows(Shuffle *shuffle)
{
	ExecClearTuple(shuffle->sorted);
	if (shuffle->sort != NULL)
		tuplesort_end(shuffle->sort);
	shuffle->sort = NULL;
	gap_returned_reset(shuffle->returned_rows);
}

static void
end_scan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	forget_rows(shuffle);
	gap_race_end(&shuffle->race);
	if (shuffle->replaying)
		gap_replay_end(&shuffle->replay);
	gap_end_children(node);
}

static void
rescan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	if (shuffle->replaying && gap_replay_rescan(&shuffle->replay))
		return;
	forget_rows(shuffle);
	gap_race_rescan(&shuffle->race);
	shuffle->started = false;
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	Shuffle *shuffle = (Shuffle *) node;

	if (!explain->analyze)
		return;
	ExplainPropertyInteger("Rungs", NULL, shuffle->race.rung_count, explain);
	ExplainPropertyFloat("Rung Pages", NULL, gap_race_pages(&shuffle->race), 0,
						 explain);
	ExplainPropertyInteger("Rung Rows", NULL, shuffle->rung_rows, explain);
	gap_explain_fall_backs(shuffle->fall_backs, explain);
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
