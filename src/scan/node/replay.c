/*
 * replay.c
 *		A tuplestore that is filled as it is read.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"

#include "scan/node/replay.h"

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

TupleTableSlot *
gap_replay_next(GapReplay *replay)
{
	TupleTableSlot *row;

	if (ScanDirectionIsBackward(replay->node->ss.ps.state->es_direction))
	{
		/* After a new row, the store's position is one past it. */
		if (tuplestore_ateof(replay->rows) && !replay->complete)
			tuplestore_advance(replay->rows, false);
		tuplestore_gettupleslot(replay->rows, false, false, replay->slot);
		return replay->slot;
	}

	if (tuplestore_gettupleslot(replay->rows, true, false, replay->slot) ||
		replay->complete)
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

void
gap_replay_rewind(GapReplay *replay)
{
	tuplestore_rescan(replay->rows);
}

void
gap_replay_forget(GapReplay *replay)
{
	ExecClearTuple(replay->slot);
	tuplestore_clear(replay->rows);
	replay->complete = false;
}
