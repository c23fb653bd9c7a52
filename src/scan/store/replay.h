/*
 * replay.h
 *		Remembers the rows that a node has returned, so that they can be read
 *		again, in either direction.
 */
#ifndef GAP_REPLAY_H
#define GAP_REPLAY_H

#include "nodes/execnodes.h"
#include "utils/tuplestore.h"

/* The node's next new row, or an empty slot or NULL at the end. */
typedef TupleTableSlot *(*GapRowSource)(CustomScanState *node);

typedef struct GapReplay
{
	CustomScanState *node;
	GapRowSource source;
	Tuplestorestate *rows;
	TupleTableSlot *slot;
	bool complete; /* has the source come to its end? */
} GapReplay;

/* The node will return its rows in a slot of the replay's. */
extern void gap_replay_init(GapReplay *replay, CustomScanState *node,
							GapRowSource source, int eflags);
extern void gap_replay_end(GapReplay *replay);

extern TupleTableSlot *gap_replay_next(GapReplay *replay);

/*
 * Goes back to the first row.  If a parameter has changed, forgets the rows
 * and returns false: the source has to start again.
 */
extern bool gap_replay_rescan(GapReplay *replay);

/* Reads a store that is filled as it is read, and may not be complete yet. */
extern bool gap_step_store(Tuplestorestate *store, bool forward, bool complete,
						   TupleTableSlot *slot);

#endif /* GAP_REPLAY_H */
