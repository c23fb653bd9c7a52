/*
 * shuffle.h
 *		What the planner tells a GapShuffle node.
 *
 * Its two children return the same columns, of which the last two identify a
 * row of the table that is sampled.  Its scan tuple has those and the key.
 */
#ifndef GAP_SHUFFLE_H
#define GAP_SHUFFLE_H

#include "core/rungs.h"

/* custom_plans */
enum
{
	GAP_SHUFFLE_RUNG_PLAN,
	GAP_SHUFFLE_FULL_PLAN
};

/* custom_exprs: two bigints, as in LIMIT and OFFSET. */
enum
{
	GAP_SHUFFLE_COUNT,
	GAP_SHUFFLE_OFFSET
};

typedef enum GapShuffleDemand
{
	GAP_DEMAND_OPEN,	 /* more rows than the count may be asked for */
	GAP_DEMAND_BOUNDED,	 /* no more will be */
	GAP_DEMAND_RESERVOIR /* the count is k, and the node itself must stop */
} GapShuffleDemand;

/* custom_private is one bytea constant that holds this. */
typedef struct GapShuffleSpec
{
	GsRungCosts costs;
	GapShuffleDemand demand;
	bool descending;
} GapShuffleSpec;

#endif /* GAP_SHUFFLE_H */
