/*
 * start.h
 *		What a node finds out at the start of each scan: whether it may skip
 *		pages at all, and how many rows are wanted.
 */
#ifndef GAP_START_H
#define GAP_START_H

#include "common/reasons.h"
#include "scan/node/specs.h"
#include "scan/race/at_hand.h"

/* What may keep a node from doing anything but run PostgreSQL's plan. */
typedef struct GapObstacles
{
	PlanState *node;
	Bitmapset *hashed_params; /* see gap_hashed_params() */
	bool hashed_changed;
} GapObstacles;

/* The node's children must have been initialized. */
extern void gap_obstacles_init(GapObstacles *obstacles, PlanState *node);
extern void gap_obstacles_rescan(GapObstacles *obstacles);
extern GapReason gap_find_obstacle(const GapObstacles *obstacles);

/* The same, for a node that has a key.  This starts the key too. */
extern GapReason gap_start_with_key(const GapObstacles *obstacles,
									GapKey *key);

typedef struct GapWanted
{
	PlanState *node;
	const GapRowsSpec *spec;
	ExprState *count;
	ExprState *offset;
	int64 rows; /* 0 until it is known */
} GapWanted;

extern void gap_wanted_init(GapWanted *wanted, CustomScanState *node,
							const GapRowsSpec *spec);

static inline void
gap_wanted_forget(GapWanted *wanted)
{
	wanted->rows = 0;
}

/*
 * The count and the offset added up, and at least 1.  Under GAP_DEMAND_AT_MOST
 * they belong to an aggregate or a window, which evaluates them only if there
 * is a row.  So until there is one, the result may be 0 for "not known yet".
 */
extern int64 gap_rows_wanted(GapWanted *wanted, bool has_row);

#endif /* GAP_START_H */
