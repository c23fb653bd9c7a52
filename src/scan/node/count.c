/*
 * count.c
 *		The GapShuffle that stands in for the Agg of approx_count().
 *
 * Its first child finds matches in random order, and core/count.h turns the
 * place of the mth into an estimate.  If the race is lost, the second child,
 * which is that Agg, counts exactly.  An exact count is within any error, so
 * the matches need not be kept.
 */
#include "postgres.h"

#include "common/arguments.h"
#include "common/report.h"
#include "core/count.h"
#include "scan/node/explain.h"
#include "scan/node/jobs.h"
#include "scan/node/start.h"

typedef struct Count
{
	CustomScanState base;
	ExprState *error;
	ExprState *confidence;
	GapObstacles obstacles;
	GapRace race;
	bool done;

	/* For EXPLAIN, over all rescans. */
	int64 rung_rows;
	int64 fall_backs;
} Count;

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	Count *count = (Count *) node;
	GapCountSpec *spec = gap_read_spec((CustomScan *) node->ss.ps.plan);
	int forward = gap_forward_only(eflags);
	PlanState *joins = gap_init_child(node, GAP_SHUFFLE_JOINS, forward);
	PlanState *rival = gap_init_child(node, GAP_SHUFFLE_RIVAL, forward);

	count->error = gap_init_expression(node, GAP_COUNT_ERROR);
	count->confidence = gap_init_expression(node, GAP_COUNT_CONFIDENCE);
	gap_race_init(&count->race, joins, &gap_candidate_methods, rival, false,
				  spec->filter_column, forward);
	gap_obstacles_init(&count->obstacles, &node->ss.ps);
}

/* Returns m.  The aggregate is left to count every row, or raise an error. */
static int64
learn_matches_wanted(Count *count)
{
	ExprContext *context = count->base.ss.ps.ps_ExprContext;
	bool no_error;
	bool no_confidence;
	Datum error = ExecEvalExprSwitchContext(count->error, context, &no_error);
	Datum confidence =
		ExecEvalExprSwitchContext(count->confidence, context, &no_confidence);
	int64 wanted;

	if (no_error || no_confidence ||
		!gs_is_count_error(DatumGetFloat8(error)) ||
		!gs_is_confidence(DatumGetFloat8(confidence)))
	{
		gap_race_forfeit(&count->race, GAP_REASON_ARGUMENT);
		return 0;
	}
	gap_warn_of_large_error(DatumGetFloat8(error),
							context->ecxt_per_query_memory);
	wanted = gs_count_items(DatumGetFloat8(error), DatumGetFloat8(confidence));
	if (wanted == 0)
		gap_race_forfeit(&count->race, GAP_REASON_TOO_MANY_ROWS);
	return wanted;
}

static int64
count_exactly(Count *count)
{
	GapRace *race = &count->race;
	TupleTableSlot *row;
	int64 rows = 0;
	bool isnull;

	count->fall_backs++;
	gap_report_fall_back(count->base.ss.ps.state, race->reason,
						 gap_race_wasted_pages(race));
	while ((row = gap_race_next_of_all(race)) != NULL)
		rows += race->stage == GAP_RACE_SWEEPING
					? 1
					: DatumGetInt64(slot_getattr(row, 1, &isnull));
	return rows;
}

static int64
count_rows(Count *count)
{
	PlanState *node = &count->base.ss.ps;
	GapRace *race = &count->race;
	GapReason obstacle = gap_find_obstacle(&count->obstacles);
	int64 wanted = 0;
	int64 found = 0;

	/* The aggregate evaluates its arguments only if there is a row. */
	if (obstacle != GAP_OK)
		gap_race_forfeit(race, obstacle);
	else if (gap_is_at_hand(node, count->error) &&
			 gap_is_at_hand(node, count->confidence))
		wanted = learn_matches_wanted(count);

	while (found < Max(wanted, 1) &&
		   gap_race_next(race, (double) wanted) != NULL)
		if (++found == 1 && wanted == 0)
			wanted = learn_matches_wanted(count);
	gap_race_pause(race);
	count->rung_rows += found;

	if (race->stage == GAP_RACE_RUNNING)
		return gs_count_estimate(wanted, race->draw.covered);
	return race->stage == GAP_RACE_EXHAUSTED ? found : count_exactly(count);
}

/* As an Agg would, with HAVING for the node's conditions. */
static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Count *count = (Count *) node;
	PlanState *state = &node->ss.ps;
	TupleTableSlot *slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);

	if (count->done)
		return NULL;
	count->done = true;
	slot->tts_values[0] = Int64GetDatum(count_rows(count));
	slot->tts_isnull[0] = false;
	state->ps_ExprContext->ecxt_scantuple = ExecStoreVirtualTuple(slot);
	if (!ExecQualAndReset(state->qual, state->ps_ExprContext))
		return NULL;
	return state->ps_ProjInfo != NULL ? ExecProject(state->ps_ProjInfo) : slot;
}

static void
end_scan(CustomScanState *node)
{
	gap_race_end(&((Count *) node)->race);
	gap_end_children(node);
}

static void
rescan(CustomScanState *node)
{
	Count *count = (Count *) node;

	count->done = false;
	gap_obstacles_rescan(&count->obstacles);
	gap_race_rescan(&count->race, node->ss.ps.chgParam);
	gap_rescan_children(node);
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	Count *count = (Count *) node;

	gap_explain_race(&count->race, count->rung_rows, count->fall_backs,
					 explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.ExplainCustomScan = explain_scan,
};

Node *
gap_create_count(void)
{
	return gap_node_state(sizeof(Count), &exec_methods);
}
