/*
 * shuffle.h
 *		What the planner tells a GapShuffle node.
 *
 * Its children return the columns of its scan tuple, one of which is the key.
 * When it counts, that last column is the count instead, and is all that the
 * second child returns.
 */
#ifndef GAP_SHUFFLE_H
#define GAP_SHUFFLE_H

#include "scan/race/random_key.h"

/* custom_plans */
enum
{
	GAP_SHUFFLE_RUNG_PLAN,
	GAP_SHUFFLE_FULL_PLAN
};

/* custom_exprs */
enum
{
	GAP_SHUFFLE_COUNT,	  /* a bigint, or approx_count's error */
	GAP_SHUFFLE_OFFSET,	  /* a bigint, or its confidence */
	GAP_SHUFFLE_CONDITION /* an aggregate's FILTER */
};

/* custom_private: the spec, and then lists of integers or OIDs. */
enum
{
	GAP_SHUFFLE_IDENTITY = 1, /* the columns that tell rows apart, from 0 */
	GAP_SHUFFLE_SORT		  /* a GapOrder */
};

typedef struct GapShuffleSpec
{
	GapDemand demand;
	GapKeySpec key;
} GapShuffleSpec;

#endif /* GAP_SHUFFLE_H */
