/*
 * gap.h
 *		Whole-numbered gaps from continuous variates.
 *
 * If each item is chosen with probability p, the number skipped before the
 * next chosen one is floor(E * scale), where E is a standard exponential and
 * scale = -1 / ln(1 - p).
 */
#ifndef GS_GAP_H
#define GS_GAP_H

#include "core/exponential.h"

/* A gap that runs past the end of any population. */
#define GS_GAP_ENDLESS INT64_MAX

/* Up to this mean, the 53 bits of a variate resolve single items amply. */
#define GS_GAP_FINE_SCALE 0x1p26

/* Infinite for a fraction of 0, and 0 for a fraction of 1. */
extern double gs_gap_scale(double fraction);

extern int64_t gs_gap_floor_coarse(uint64_t noise, double length,
								   double scale);

/*
 * floor(length), for a random length whose density changes noticeably only
 * over distances like scale.
 */
static gs_always_inline int64_t
gs_gap_floor(GsRng *rng, double length, double scale)
{
	if (gs_likely(length + scale < GS_GAP_FINE_SCALE))
		return (int64_t) length;
	return gs_gap_floor_coarse(gs_rng_next(rng), length, scale);
}

static gs_always_inline int64_t
gs_gap_geometric(GsRng *rng, double scale)
{
	return gs_gap_floor(rng, gs_exponential(rng) * scale, scale);
}

#endif /* GS_GAP_H */
