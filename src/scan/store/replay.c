/*
 * replay.c
 *		A tuplestore that is filled as it is read.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"

#include "scan/store/replay.h"

void
gap_replay_init(GapReplay *replay, CustomScanState *node, GapRowSource source,
				int eflags)
{
	PlanState *state = &node->ss.ps;

	replay->node = node;
	replay->source = source;
	replay->rows =
		tuplestore_begin_heap(eflags & EXEC_FLAG_BACKWARD, false, work_mem);
	replay->slot = ExecInitExtraTupleSlot(
		state->state, ExecGetResultType(state), &TTSOpsMinimalTuple);
	replay->complete = false;

	/* Our parent compiles its expressions for the kind of slot we declare. */
	state->resultops = &TTSOpsMinimalTuple;
	state->resultopsfixed = true;
	state->resultopsset = true;
}

void
gap_replay_end(GapReplay *replay)
{
	ExecClearTuple(replay->slot);
	tuplestore_end(replay->rows);
}

bool
gap_step_store(Tuplestorestate *store, bool forward, bool complete,
			   TupleTableSlot *slot)
{
	/* After a new row, the store's position is one past it. */
	if (!forward && !complete && tuplestore_ateof(store))
		tuplestore_advance(store, false);
	return tuplestore_gettupleslot(store, forward, false, slot);
}

TupleTableSlot *
gap_replay_next(GapReplay *replay)
{
	bool forward =
		!ScanDirectionIsBackward(replay->node->ss.ps.state->es_direction);
	TupleTableSlot *row;

	if (gap_step_store(replay->rows, forward, replay->complete,
					   replay->slot) ||
		!forward || replay->complete)
		return replay->slot;

	row = replay->source(replay->node);
	if (TupIsNull(row))
	{
		replay->complete = true;
		return replay->slot;
	}
	tuplestore_puttupleslot(replay->rows, row);
	return ExecCopySlot(replay->slot, row);
}

bool
gap_replay_rescan(GapReplay *replay)
{
	if (replay->node->ss.ps.chgParam == NULL)
	{
		tuplestore_rescan(replay->rows);
		return true;
	}
	ExecClearTuple(replay->slot);
	tuplestore_clear(replay->rows);
	replay->complete = false;
	return false;
}
