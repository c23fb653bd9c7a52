/*
 * trail.h
 *		The addresses of the rows that a scan has returned, so that a cursor
 *		can go back over them and still change the one that it is on.
 */
#ifndef GAP_TRAIL_H
#define GAP_TRAIL_H

#include "nodes/execnodes.h"

typedef struct GapTrail GapTrail;

/* "source" gives the scan's next new row, and leaves it in the scan slot. */
extern GapTrail *gap_trail_create(ScanState *node, ExecProcNodeMtd source);
extern void gap_trail_forget(GapTrail *trail);
extern void gap_trail_end(GapTrail *trail);

/* The next row in the query's current direction, or NULL. */
extern TupleTableSlot *gap_trail_next(GapTrail *trail);

#endif /* GAP_TRAIL_H */
