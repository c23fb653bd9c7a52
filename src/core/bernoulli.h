/*
 * bernoulli.h
 *		Chooses each of the items 1 .. n independently, in ascending order.
 *
 * A sparse sample draws the gap to the next chosen item.  A dense one tosses a
 * coin for every item, 64 coins at a time.  Either way the choice of an item
 * does not depend on n, so a longer population extends the same sample.
 */
#ifndef GS_BERNOULLI_H
#define GS_BERNOULLI_H

#include "core/gap.h"

/*
 * Coins are cheaper than gaps above this fraction; "make bench" shows the
 * crossing.  Seeded results depend on it, so it stays as it is.
 */
#define GS_COIN_THRESHOLD 0.2

/* What can be worked out once for many streams of one fraction. */
typedef struct GsRate
{
	double scale;	 /* of the gaps */
	uint64_t cutoff; /* of the coins, or 0 if gaps are cheaper */
} GsRate;

typedef struct GsBernoulli
{
	GsRng rng;
	GsRate rate;
	uint64_t
		decided;	/* items up to this one are returned, skipped or tossed */
	uint64_t heads; /* those of the last 64 tossed that await their turn */
} GsBernoulli;

static inline GsRate
gs_rate(double fraction)
{
	GsRate rate = {gs_gap_scale(fraction), 0};

	if (fraction > GS_COIN_THRESHOLD)
		rate.cutoff = gs_cutoff(fraction);
	return rate;
}

static inline void
gs_bernoulli_init(GsBernoulli *sampler, GsRate rate, uint64_t key)
{
	gs_rng_init(&sampler->rng, key);
	sampler->rate = rate;
	sampler->decided = 0;
	sampler->heads = 0;
}

/* Has a new sampler pass over the first so many items. */
static inline void
gs_bernoulli_pass(GsBernoulli *sampler, uint64_t items)
{
	sampler->decided = items;
}

/*
 * Compares 64 uniform numbers with the cutoff at once, a binary digit at a
 * time.  Each digit settles half of the comparisons still tied, so about seven
 * words settle them all.
 */
static gs_always_inline uint64_t
gs_toss_coins(GsRng *rng, uint64_t cutoff)
{
	uint64_t heads = 0;
	uint64_t tied = UINT64_MAX;

	/* A fraction of 1; no double below 1 has this cutoff. */
	if (cutoff == UINT64_MAX)
		return UINT64_MAX;
	for (; tied != 0 && cutoff != 0; cutoff <<= 1)
	{
		uint64_t differing = tied & gs_rng_next(rng);

		heads |= differing & (0 - (cutoff >> 63));
		tied ^= differing;
	}
	return heads;
}

/*
 * The next chosen item.  The caller stops at the first that is past its n,
 * which is at most INT64_MAX: the result is unsigned so that it can be.
 */
static gs_always_inline uint64_t
gs_bernoulli_next(GsBernoulli *sampler)
{
	uint64_t heads = sampler->heads;

	if (sampler->rate.cutoff == 0)
	{
		int64_t gap = gs_gap_geometric(&sampler->rng, sampler->rate.scale);

		sampler->decided += (uint64_t) gap + 1;
		return sampler->decided;
	}
	while (gs_unlikely(heads == 0))
	{
		heads = gs_toss_coins(&sampler->rng, sampler->rate.cutoff);
		sampler->decided += 64;
	}
	sampler->heads = heads & (heads - 1);
	return sampler->decided - 63 + (unsigned) __builtin_ctzll(heads);
}

#endif /* GS_BERNOULLI_H */
