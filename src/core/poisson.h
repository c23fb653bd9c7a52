/*
 * poisson.h
 *		Gives each of the items 1 .. n a Poisson number of copies.
 *
 * An item has at least one copy with probability 1 - e^-rate, so the items
 * present are a Bernoulli sample, and its gap is floor(E / rate).  Each item
 * reached gets a Poisson count conditioned on being positive.
 */
#ifndef GS_POISSON_H
#define GS_POISSON_H

#include "core/bernoulli.h"

/*
 * A count takes time in proportion to its size, as returning its copies
 * does.
 */
#define GS_POISSON_MAX_RATE 1e9

/* Up to this rate, counts past the table are rarer than 2^-64. */
#define GS_POISSON_TABLE_RATE 10.0
#define GS_POISSON_TABLE_SIZE 64

/* The zero-truncated Poisson law. */
typedef struct GsCopies
{
	double rate;
	/* above[i] is the cutoff for "more than i + 1 copies"; the last is 0 */
	uint64_t above[GS_POISSON_TABLE_SIZE];
	/* where in that table to start, given a word's top byte */
	uint8_t guide[256];
} GsCopies;

typedef struct GsPoisson
{
	GsBernoulli present;
	const GsCopies *copies;
	int64_t singles;	  /* coming items known to have one copy */
	double singles_scale; /* of the gaps between items that have more */
} GsPoisson;

/* The probability that an item has a copy at all. */
extern double gs_poisson_presence(double rate);

extern void gs_copies_init(GsCopies *copies, double rate);
extern int64_t gs_copies_count_arrivals(double rate, uint64_t key);

/* Turns one uniform word into a count of at least 1. */
static gs_always_inline int64_t
gs_copies_next(const GsCopies *copies, uint64_t word)
{
	int64_t extra = copies->guide[word >> 56];

	if (gs_likely(word > copies->above[extra]))
		return extra + 1;
	if (copies->rate > GS_POISSON_TABLE_RATE)
		return gs_copies_count_arrivals(copies->rate, word);
	while (word < copies->above[extra])
		extra++;
	return extra + 1;
}

/* The sampler keeps a pointer to copies. */
static inline void
gs_poisson_init(GsPoisson *sampler, const GsCopies *copies, uint64_t key)
{
	gs_bernoulli_init(&sampler->present,
					  gs_rate(gs_poisson_presence(copies->rate)), key);
	sampler->copies = copies;
	sampler->singles_scale = 0;
	sampler->singles = 0;
	if (sampler->present.rate.cutoff == 0)
	{
		sampler->singles_scale =
			gs_gap_scale((double) copies->above[0] * 0x1p-64);
		sampler->singles =
			gs_gap_geometric(&sampler->present.rng, sampler->singles_scale);
	}
}

/*
 * The next item that is present, as from gs_bernoulli_next(), and its
 * count.
 */
static gs_always_inline uint64_t
gs_poisson_next(GsPoisson *sampler, int64_t *count)
{
	uint64_t item = gs_bernoulli_next(&sampler->present);
	GsRng *rng = &sampler->present.rng;

	/* In a sparse sample, a second copy is itself rare enough for gaps. */
	if (sampler->present.rate.cutoff != 0)
		*count = gs_copies_next(sampler->copies, gs_rng_next(rng));
	else if (gs_likely(sampler->singles-- > 0))
		*count = 1;
	else
	{
		*count = gs_copies_next(
			sampler->copies,
			gs_multiply_high(gs_rng_next(rng), sampler->copies->above[0]));
		sampler->singles = gs_gap_geometric(rng, sampler->singles_scale);
	}
	return item;
}

#endif /* GS_POISSON_H */
