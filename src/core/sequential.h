/*
 * sequential.h
 *		Chooses exactly k of the items 1 .. n, in ascending order.
 */
#ifndef GS_SEQUENTIAL_H
#define GS_SEQUENTIAL_H

#include "core/rng.h"

typedef enum GsSequentialMethod
{
	GS_SEQUENTIAL_D,		/* constant time for each chosen item */
	GS_SEQUENTIAL_A,		/* one variate for each chosen item, O(n) time */
	GS_SEQUENTIAL_S,		/* one variate for each item */
	GS_SEQUENTIAL_GEOMETRIC /* the only one that is not exact */
} GsSequentialMethod;

#define GS_SEQUENTIAL_BATCH 32

typedef struct GsSequential
{
	GsRng rng;
	int64_t population;
	int64_t remaining; /* items not yet passed; Vitter's N */
	int64_t needed;	   /* how many of them to choose; Vitter's n */
	double allowance;  /* the variate that D reuses between steps */
	GsSequentialMethod method;

	int drawn; /* items in the batch */
	int taken; /* and how many of them have been returned */
	int64_t batch[GS_SEQUENTIAL_BATCH];
} GsSequential;

/* A count above the population chooses every item. */
extern void gs_sequential_init(GsSequential *sampler, int64_t population,
							   int64_t count, GsSequentialMethod method,
							   uint64_t key);

extern void gs_sequential_draw_batch(GsSequential *sampler);

/* The next chosen item, or 0 after the last. */
static inline int64_t
gs_sequential_next(GsSequential *sampler)
{
	if (gs_unlikely(sampler->taken == sampler->drawn))
		gs_sequential_draw_batch(sampler);
	return sampler->batch[sampler->taken++];
}

#endif /* GS_SEQUENTIAL_H */
