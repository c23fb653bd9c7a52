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

extern void gap_replay_rewind(GapReplay *replay);

/* For when the source starts again. */
extern void gap_replay_forget(GapReplay *replay);

#endif /* GAP_REPLAY_H */
