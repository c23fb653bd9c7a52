/*
 * sweep.h
 *		Finishes a lost race from its index entries, in table order.
 *
 * PostgreSQL's plan would read the same index again, and then these very rows.
 * So where there is no join, the entries can take its place.
 */
#ifndef GAP_SWEEP_H
#define GAP_SWEEP_H

#include "scan/race/draw.h"
#include "scan/race/entry_turns.h"

typedef struct GapSweep
{
	GapEntryTurns *entries;
	GapDraw *draw;
	int64 position; /* in the pool */

	/* If the pool is filled from bitmaps, a part at a time. */
	int source; /* the one being read; past the last if there are no more */
	BlockNumber pages_read; /* of that source */

	/* The visible rows of a page that is swept whole. */
	GapPageRows rows;
	int rows_tried;
} GapSweep;

/* Are all the entries at hand, in the pool or in bitmaps? */
extern bool gap_can_sweep(const GapEntryTurns *entries, const GapDraw *draw);

extern void gap_sweep_start(GapSweep *sweep, GapEntryTurns *entries,
							GapDraw *draw);

/* Each row that passes the table's conditions, found before or not. */
extern TupleTableSlot *gap_sweep_next(GapSweep *sweep);

#endif /* GAP_SWEEP_H */
