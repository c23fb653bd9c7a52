/*
 * trail.c
 *		Keeps addresses in a tuplestore, and fetches their rows again.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "miscadmin.h"

#include "scan/heap/compat.h"
#include "scan/store/replay.h"
#include "scan/store/trail.h"

struct GapTrail
{
	ScanState *node;
	ExecProcNodeMtd source;
	Tuplestorestate *addresses;
	TupleTableSlot *address;
	bool complete;
};

GapTrail *
gap_trail_create(ScanState *node, ExecProcNodeMtd source)
{
	GapTrail *trail = palloc0(sizeof(GapTrail));
	TupleDesc type = CreateTemplateTupleDesc(1);

	TupleDescInitEntry(type, 1, "ctid", TIDOID, -1, 0);
	gap_finish_row_type(type);
	trail->node = node;
	trail->source = source;
	trail->addresses = tuplestore_begin_heap(true, false, work_mem);
	trail->address = MakeSingleTupleTableSlot(type, &TTSOpsMinimalTuple);
	return trail;
}

void
gap_trail_forget(GapTrail *trail)
{
	tuplestore_clear(trail->addresses);
	trail->complete = false;
}

void
gap_trail_end(GapTrail *trail)
{
	tuplestore_end(trail->addresses);
}

static TupleTableSlot *
fetch_again(GapTrail *trail)
{
	ScanState *node = trail->node;
	ExprContext *context = node->ps.ps_ExprContext;
	bool isnull;
	Datum address = slot_getattr(trail->address, 1, &isnull);

	if (!table_tuple_fetch_row_version(
			node->ss_currentRelation, (ItemPointer) DatumGetPointer(address),
			node->ps.state->es_snapshot, node->ss_ScanTupleSlot))
		elog(ERROR, "a row that the cursor has passed is gone");
	if (node->ps.ps_ProjInfo == NULL)
		return node->ss_ScanTupleSlot;
	ResetExprContext(context);
	context->ecxt_scantuple = node->ss_ScanTupleSlot;
	return ExecProject(node->ps.ps_ProjInfo);
}

TupleTableSlot *
gap_trail_next(GapTrail *trail)
{
	ScanState *node = trail->node;
	bool forward = !ScanDirectionIsBackward(node->ps.state->es_direction);
	Datum address = PointerGetDatum(&node->ss_ScanTupleSlot->tts_tid);
	bool isnull = false;
	TupleTableSlot *row;

	if (gap_step_store(trail->addresses, forward, trail->complete,
					   trail->address))
		return fetch_again(trail);
	if (!forward || trail->complete)
	{
		ExecClearTuple(node->ss_ScanTupleSlot);
		return NULL;
	}

	row = trail->source(&node->ps);
	trail->complete = TupIsNull(row);
	if (!trail->complete)
		tuplestore_putvalues(trail->addresses,
							 trail->address->tts_tupleDescriptor, &address,
							 &isnull);
	return row;
}
