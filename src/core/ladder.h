/*
 * ladder.h
 *		The rates at which a Bernoulli sample grows until it holds n items.
 *
 * Each rung is a Bernoulli sample of its own, added to those before.  A rung's
 * rate depends only on n and on how many items have been found.  That treats
 * all items alike, so whatever its size, the union is a uniform subset, and
 * thinning it to n gives a uniform sample.  It also makes the result
 * independent of any estimate of the population, and of its empty slots.
 */
#ifndef GS_LADDER_H
#define GS_LADDER_H

#include "core/core.h"

typedef struct GsLadder
{
	int64_t wanted;
	double covered; /* the fraction that the rungs so far amount to */
	double first;
} GsLadder;

extern void gs_ladder_init(GsLadder *ladder, int64_t wanted);

/*
 * Saves the lowest rungs, if there are no more than so many items.  The result
 * then depends on that number, which a seeded one must not.
 */
extern void gs_ladder_limit(GsLadder *ladder, double most_items);

/* The next rung's fraction, or 0 once enough, or all there is, is found. */
extern double gs_ladder_next(GsLadder *ladder, int64_t found);

#endif /* GS_LADDER_H */
