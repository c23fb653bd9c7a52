/*
 * random_key.c
 *		Evaluates what a node needs to know about keys and counts.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/executor.h"

#include "common/arguments.h"
#include "common/random_seed.h"
#include "scan/race/random_key.h"

List *
gap_scale_operands(CustomScanState *node, const GapScaleSteps *steps)
{
	List *all = ((CustomScan *) node->ss.ps.plan)->custom_exprs;

	return ExecInitExprList(
		list_copy_tail(all, list_length(all) - steps->count), &node->ss.ps);
}

GsScale
gap_evaluate_scale(CustomScanState *node, const GapScaleSteps *steps,
				   List *operands)
{
	GsScale scale = GS_IDENTITY;

	for (int i = 0; i < steps->count; i++)
	{
		bool isnull;
		Datum operand = ExecEvalExprSwitchContext(
			list_nth(operands, i), node->ss.ps.ps_ExprContext, &isnull);

		if (isnull)
			return GS_NO_SCALE;
		scale =
			gs_scale_further(scale, steps->steps[i], DatumGetFloat8(operand));
	}
	return scale;
}

bool
gap_key_is_seeded(const GapKeySpec *key)
{
	return key->numeric && !key->ours && gap_random_is_seeded();
}

TupleTableSlot *
gap_row_as_is(TupleTableSlot *slot, TupleTableSlot *row)
{
	int count = slot->tts_tupleDescriptor->natts;

	ExecClearTuple(slot);
	slot_getsomeattrs(row, count);
	for (int i = 0; i < count; i++)
	{
		slot->tts_values[i] = row->tts_values[i];
		slot->tts_isnull[i] = row->tts_isnull[i];
	}
	return ExecStoreVirtualTuple(slot);
}

TupleTableSlot *
gap_row_with(TupleTableSlot *slot, TupleTableSlot *row, int column,
			 double value)
{
	gap_row_as_is(slot, row);
	slot->tts_values[column] = Float8GetDatum(value);
	slot->tts_isnull[column] = false;
	return slot;
}

TupleTableSlot *
gap_row_at(TupleTableSlot *slot, TupleTableSlot *row, const GapKeySpec *key,
		   GsScale scale, double place)
{
	if (!key->numeric)
		return gap_row_as_is(slot, row);
	return gap_row_with(slot, row, key->column,
						gs_scale_at(scale, key->descending, place));
}

bool
gap_is_at_hand(PlanState *node, Node *expression)
{
	Param *param = (Param *) gap_strip_number_casts(expression);

	if (!IsA(param, Param))
		return IsA(param, Const);
	return param->paramkind == PARAM_EXTERN ||
		   node->state->es_param_exec_vals[param->paramid].execPlan == NULL;
}

/*
 * SERIALIZABLE finds some conflicts only in the rows that are read.  In a
 * recheck after a concurrent update, each scan has just the one row.
 */
bool
gap_must_be_plain(CustomScanState *node, const GapKeySpec *key)
{
	return gap_key_is_seeded(key) || IsolationIsSerializable() ||
		   node->ss.ps.state->es_epq_active != NULL;
}

List *
gap_init_limits(CustomScanState *node)
{
	List *all = ((CustomScan *) node->ss.ps.plan)->custom_exprs;

	return ExecInitExprList(list_make2(linitial(all), lsecond(all)),
							&node->ss.ps);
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
gap_rows_wanted(PlanState *node, GapDemand demand, List *limits, bool has_row)
{
	ExprState *first = linitial(limits);
	bool at_most = demand == GAP_DEMAND_AT_MOST;
	int64 count;
	int64 offset;

	if (at_most && !has_row && !gap_is_at_hand(node, (Node *) first->expr))
		return 0;

	/* One row tells an empty reservoir from none, and brings out a bad k. */
	count = evaluate_count(node, first, at_most ? 1 : PG_INT64_MAX);
	offset = evaluate_count(node, lsecond(limits), 0);
	return count > PG_INT64_MAX - offset ? PG_INT64_MAX
										 : Max(count + offset, 1);
}
