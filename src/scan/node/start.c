/*
 * start.c
 *		Evaluates nothing early that PostgreSQL's plan might never evaluate.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/int.h"

#include "scan/node/nodes.h"
#include "scan/node/start.h"
#include "scan/race/meter.h"

void
gap_obstacles_init(GapObstacles *obstacles, PlanState *node)
{
	*obstacles = (GapObstacles){node, gap_hashed_params(node), false};
}

void
gap_obstacles_rescan(GapObstacles *obstacles)
{
	/* The processes of a parallel scan must agree, and workers are new. */
	if (!obstacles->node->plan->parallel_aware)
		obstacles->hashed_changed |=
			bms_overlap(obstacles->node->chgParam, obstacles->hashed_params);
}

GapReason
gap_find_obstacle(const GapObstacles *obstacles)
{
	/* It finds some conflicts only in the rows that are read. */
	if (IsolationIsSerializable())
		return GAP_REASON_SERIALIZABLE;
	if (obstacles->hashed_changed)
		return GAP_REASON_SUBQUERY;

	/* In a recheck after a concurrent update, a scan has just the one row. */
	if (obstacles->node->state->es_epq_active != NULL)
		return GAP_REASON_RECHECK;
	return GAP_OK;
}

GapReason
gap_start_with_key(const GapObstacles *obstacles, GapKey *key)
{
	if (!gap_key_start(key))
		return GAP_REASON_ARGUMENT;
	if (gap_key_is_seeded(key))
		return GAP_REASON_SEEDED;
	return gap_find_obstacle(obstacles);
}

void
gap_wanted_init(GapWanted *wanted, CustomScanState *node,
				const GapRowsSpec *spec)
{
	*wanted = (GapWanted){&node->ss.ps, spec,
						  gap_init_expression(node, GAP_ROWS_COUNT),
						  gap_init_expression(node, GAP_ROWS_OFFSET), 0};
}

/* Errors in these are for the node above to raise. */
static int64
evaluate_count(PlanState *node, ExprState *count, int64 if_null)
{
	bool isnull;
	Datum value =
		ExecEvalExprSwitchContext(count, node->ps_ExprContext, &isnull);

	return isnull ? if_null : Max(DatumGetInt64(value), 0);
}

int64
gap_rows_wanted(GapWanted *wanted, bool has_row)
{
	PlanState *node = wanted->node;
	bool at_most = wanted->spec->demand == GAP_DEMAND_AT_MOST;
	int64 rows;

	if (wanted->rows > 0 ||
		(at_most && !has_row && !gap_is_at_hand(node, wanted->count)))
		return wanted->rows;

	/* A Limit looks at one more row, to see that it does not tie. */
	if (pg_add_s64_overflow(
			evaluate_count(node, wanted->count, at_most ? 1 : PG_INT64_MAX),
			evaluate_count(node, wanted->offset, 0), &rows) ||
		pg_add_s64_overflow(rows, wanted->spec->with_ties, &rows))
		rows = PG_INT64_MAX;

	/* One row tells an empty reservoir from none, and brings out a bad k. */
	wanted->rows = Max(rows, 1);
	return wanted->rows;
}
