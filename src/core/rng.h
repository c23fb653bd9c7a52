/*
 * rng.h
 *		The uniform generator, and the keys that name its streams.
 *
 * The generator is Blackman and Vigna's xoshiro256++.  PostgreSQL's own has
 * changed between versions, which seeded results must not.
 *
 * A stream is named by a 64-bit key.  gs_key() derives a key from another and
 * a number, so that (seed, partition, page) can name a stream that is ready in
 * a few nanoseconds and unrelated to those of its neighbours.
 */
#ifndef GS_RNG_H
#define GS_RNG_H

#include "core/core.h"

typedef struct GsRng
{
	uint64_t s0, s1, s2, s3;
} GsRng;

/* 2^64 divided by the golden ratio */
#define GS_WEYL_STEP UINT64_C(0x9E3779B97F4A7C15)

/* SplitMix64's output function: a bijection that spreads every input bit. */
static inline uint64_t
gs_scramble(uint64_t x)
{
	x = (x ^ (x >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
	x = (x ^ (x >> 27)) * UINT64_C(0x94D049BB133111EB);
	return x ^ (x >> 31);
}

/* Distinct numbers under one parent give distinct keys. */
static inline uint64_t
gs_key(uint64_t parent, uint64_t number)
{
	return gs_scramble(gs_scramble(parent + GS_WEYL_STEP) +
					   number * GS_WEYL_STEP);
}

/*
 * At most one of the four words can be zero, so the generator's one forbidden
 * state is out of reach.  The key is scrambled first, or keys one Weyl step
 * apart would share three words.
 */
static inline void
gs_rng_init(GsRng *rng, uint64_t key)
{
	uint64_t base = gs_scramble(key);

	rng->s0 = gs_scramble(base + GS_WEYL_STEP);
	rng->s1 = gs_scramble(base + 2 * GS_WEYL_STEP);
	rng->s2 = gs_scramble(base + 3 * GS_WEYL_STEP);
	rng->s3 = gs_scramble(base + 4 * GS_WEYL_STEP);
}

static inline uint64_t
gs_rotate_left(uint64_t x, int bits)
{
	return (x << bits) | (x >> (64 - bits));
}

static gs_always_inline uint64_t
gs_rng_next(GsRng *rng)
{
	GsRng old = *rng;
	uint64_t even = old.s0 ^ old.s2;
	uint64_t odd = old.s1 ^ old.s3;

	rng->s0 = old.s0 ^ odd;
	rng->s1 = old.s1 ^ even;
	rng->s2 = even ^ (old.s1 << 17);
	rng->s3 = gs_rotate_left(odd, 45);
	return gs_rotate_left(old.s0 + old.s3, 23) + old.s0;
}

/* Uniform on (0, 1), ends excluded, so its logarithm is finite and not 0. */
static inline double
gs_rng_uniform(GsRng *rng)
{
	return (double) (int64_t) ((gs_rng_next(rng) >> 11) | 1) * 0x1p-53;
}

/* The upper half of the 128-bit product. */
static inline uint64_t
gs_multiply_high(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
	return (uint64_t) (((unsigned __int128) a * b) >> 64);
#else
	uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
	uint64_t first = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
	uint64_t second = (a & UINT32_MAX) * (b >> 32) + (first & UINT32_MAX);

	return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
#endif
}

/*
 * Exactly uniform on 0 .. bound - 1, for bound > 0 (Lemire, 2019).  Of the
 * 2^64 words, 2^64 mod bound are surplus and are redrawn.  That number is
 * below bound, so the division is nearly always avoided.
 */
static gs_always_inline int64_t
gs_rng_below(GsRng *rng, int64_t bound)
{
	uint64_t range = (uint64_t) bound;

	for (;;)
	{
		uint64_t word = gs_rng_next(rng);
		uint64_t low = word * range;

		if (gs_likely(low >= range) || low >= (0 - range) % range)
			return (int64_t) gs_multiply_high(word, range);
	}
}

/* A word is below the result with this probability, which is from 0 to 1. */
static inline uint64_t
gs_cutoff(double probability)
{
	return probability < 1 ? (uint64_t) (probability * 0x1p64) : UINT64_MAX;
}

#endif /* GS_RNG_H */
