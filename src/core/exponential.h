/*
 * exponential.h
 *		Standard exponential variates, by Marsaglia and Tsang's ziggurat.
 *
 * Every gap starts as an exponential, and -ln(u) would be most of its cost.
 * The ziggurat covers e^-x with a stack of rectangles of equal area.  A point
 * in a random rectangle is under the curve for certain if it lies left of the
 * end of the rectangle above, which is so 99.4% of the time.  The other points
 * are compared with the curve itself, so the method is exact.
 */
#ifndef GS_EXPONENTIAL_H
#define GS_EXPONENTIAL_H

#include "core/rng.h"

#define GS_LAYERS 1024

typedef struct GsZiggurat
{
	double step[GS_LAYERS];	  /* the layer's width, divided by 2^53 */
	int64_t inner[GS_LAYERS]; /* fewer steps than this are under the curve */
	double bottom[GS_LAYERS + 1];
} GsZiggurat;

extern GsZiggurat gs_ziggurat;

/* Call once, before any sampler is used. */
extern void gs_exponential_build_layers(void);

extern double gs_exponential_edge(GsRng *rng, int layer, double x);

static gs_always_inline double
gs_exponential(GsRng *rng)
{
	/* The low 10 bits pick the layer and the high 53 the point along it. */
	uint64_t word = gs_rng_next(rng);
	int layer = (int) (word % GS_LAYERS);
	int64_t steps = (int64_t) (word >> 11);
	double x = (double) steps * gs_ziggurat.step[layer];

	if (gs_unlikely(steps >= gs_ziggurat.inner[layer]))
	{
		/* Lending a copy lets the caller's generator stay in registers. */
		GsRng copy = *rng;

		x = gs_exponential_edge(&copy, layer, x);
		*rng = copy;
	}
	return x;
}

#endif /* GS_EXPONENTIAL_H */
