/*
 * sequential.c
 *		Vitter's Algorithms S, A and D (1984, 1987).
 *
 * With N items remaining and n needed, every subset is equally likely if the
 * next gap is s, for s from 0 to N - n, with probability
 *
 *		f(s) = n/N * product over j = 1 .. n - 1 of (N - j - s) / (N - j).
 *
 * The three algorithms are three ways to draw from f.
 */
#include "core/gap.h"
#include "core/portable_math.h"
#include "core/sequential.h"

/* D gives way to A with fewer items than this left for each one needed. */
#define DENSE_RATIO 13

void
gs_sequential_init(GsSequential *sampler, int64_t population, int64_t count,
				   GsSequentialMethod method, uint64_t key)
{
	gs_rng_init(&sampler->rng, key);
	sampler->population = population;
	sampler->remaining = population;
	sampler->needed = count < population ? count : population;
	sampler->method = method;
	sampler->allowance = gs_exponential(&sampler->rng);
	sampler->drawn = 0;
	sampler->taken = 0;
}

static inline bool
is_dense(int64_t remaining, int64_t needed)
{
	return (uint64_t) remaining / DENSE_RATIO < (uint64_t) needed;
}

/* S: takes each item with probability needed / remaining. */
static int64_t
gap_by_coins(GsRng *rng, int64_t remaining, int64_t needed)
{
	int64_t gap = 0;

	while (gs_rng_below(rng, remaining - gap) >= needed)
		gs_poll((uint64_t) gap++);
	return gap;
}

/* A: the first s at which P(gap > s) falls below a uniform. */
static int64_t
gap_by_search(GsRng *rng, int64_t remaining, int64_t needed)
{
	double uniform = gs_rng_uniform(rng);
	int64_t spare = remaining - needed;
	double longer = (double) spare / (double) remaining;
	int64_t gap = 0;

	while (longer > uniform)
	{
		gs_poll((uint64_t) gap++);
		longer *= (double) (spare - gap) / (double) (remaining - gap);
	}
	return gap;
}

/*
 * Is margin >= ln c - ln(f(gap) N/n)?  See batch_by_rejection().
 *
 * The product in f telescopes, so that gap and n - 1 can swap roles, and we
 * take the form with fewer factors.  They fall from first to last, which
 * bounds the product on both sides and nearly always saves the loop.
 */
static bool
passes_costly_test(double margin, int64_t remaining, int64_t needed,
				   int64_t gap)
{
	int64_t factors = gap < needed - 1 ? gap : needed - 1;
	int64_t offset = gap < needed - 1 ? needed - 1 : gap;
	double product = 1;

	margin += gs_log1p(-(double) (needed - 1) / (double) remaining);
	if (margin < -(double) factors *
					 gs_log1p(-(double) offset / (double) (remaining - 1)))
		return false;
	if (margin >= -(double) factors * gs_log1p(-(double) offset /
											   (double) (remaining - factors)))
		return true;

	for (int64_t j = 1; j <= factors; j++)
	{
		gs_poll((uint64_t) j);
		product *=
			(double) (remaining - j - offset) / (double) (remaining - j);
	}
	return margin >= -gs_log(product);
}

/*
 * D: proposes X, the least of n uniforms on (0, N), and accepts s = floor(X)
 * with probability f(s) / (c g(X)).  Here g is X's density, c = N/q and
 * q = N - n + 1.
 *
 * We work with logarithms.  X = N (1 - e^-y) for y = E/n, which makes
 * g(X) = n/N e^-(n-1)y, and we accept if a second exponential is at least
 *
 *		ln c - (n - 1) y - ln(f(s) N/n).
 *
 * No factor of f is below 1 - s/q, and ln(1 + x) <= x.  So that threshold is
 * at most (n - 1) ((s + 1) / (q - s) - y), which is the cheap test.
 *
 * An exponential that has passed a threshold exceeds it by another
 * exponential.  So one variate, the allowance, serves step after step until
 * it runs out.
 *
 * A step is one long chain of dependent operations.  Proposals do not depend
 * on N, so drawing a batch of them first lets the processor overlap the steps.
 * A rejection ends the batch and discards the proposals after it.
 */
static void
batch_by_rejection(GsSequential *sampler)
{
	GsRng rng = sampler->rng;
	int64_t remaining = sampler->remaining;
	int64_t needed = sampler->needed;
	int64_t steps = needed - 1;
	double allowance = sampler->allowance;
	double scale = (double) remaining / (double) needed;
	double y[GS_SEQUENTIAL_BATCH];
	double share[GS_SEQUENTIAL_BATCH]; /* X/N */
	int drawn = 0;

	if (steps > GS_SEQUENTIAL_BATCH)
		steps = GS_SEQUENTIAL_BATCH;
	for (int i = 0; i < steps; i++)
		y[i] = gs_exponential(&rng) / (double) (needed - i);
	for (int i = 0; i < steps; i++)
		share[i] = -gs_expm1(-y[i]);

	for (; drawn < steps && !is_dense(remaining, needed); drawn++)
	{
		int64_t choices = remaining - needed + 1;
		int64_t gap =
			gs_gap_floor(&rng, (double) remaining * share[drawn], scale);
		double others = (double) (needed - 1);
		double before = allowance;

		if (gs_unlikely(gap >= choices))
			break;
		allowance -= others * ((double) (gap + 1) / (double) (choices - gap) -
							   y[drawn]);
		if (gs_unlikely(allowance < 0))
		{
			allowance = gs_exponential(&rng);
			if (!passes_costly_test(before + others * y[drawn], remaining,
									needed, gap))
				break;
		}
		remaining -= gap + 1;
		needed--;
		sampler->batch[drawn] = sampler->population - remaining;
	}

	sampler->rng = rng;
	sampler->remaining = remaining;
	sampler->needed = needed;
	sampler->allowance = allowance;
	sampler->drawn = drawn;
}

/*
 * Startin's approximation (2020) holds the chance needed / remaining constant
 * along the gap.  Such a gap can leave too few items.  A geometric variate has
 * no memory, so its remainder is the same as redrawing until one fits.
 */
static int64_t
gap_by_approximation(GsRng *rng, int64_t remaining, int64_t needed)
{
	double scale = gs_gap_scale((double) needed / (double) remaining);
	int64_t choices = remaining - needed + 1;
	int64_t gap;

	do
		gap = gs_gap_geometric(rng, scale);
	while (gap == GS_GAP_ENDLESS);
	return gap < choices ? gap : gap % choices;
}

static int64_t
single_gap(GsSequential *sampler)
{
	GsRng *rng = &sampler->rng;

	if (sampler->method == GS_SEQUENTIAL_S)
		return gap_by_coins(rng, sampler->remaining, sampler->needed);
	if (sampler->needed == 1)
		return gs_rng_below(rng, sampler->remaining);
	if (sampler->method == GS_SEQUENTIAL_A)
		return gap_by_search(rng, sampler->remaining, sampler->needed);
	return gap_by_approximation(rng, sampler->remaining, sampler->needed);
}

/* Puts at least one item in the batch, or else the 0 that marks the end. */
void
gs_sequential_draw_batch(GsSequential *sampler)
{
	sampler->taken = 0;
	while (sampler->method == GS_SEQUENTIAL_D && sampler->needed > 1)
	{
		if (is_dense(sampler->remaining, sampler->needed))
			sampler->method = GS_SEQUENTIAL_A;
		else
		{
			batch_by_rejection(sampler);
			if (sampler->drawn > 0)
				return;
		}
	}

	sampler->drawn = 1;
	sampler->batch[0] = 0;
	if (sampler->needed > 0)
	{
		sampler->remaining -= single_gap(sampler) + 1;
		sampler->needed--;
		sampler->batch[0] = sampler->population - sampler->remaining;
	}
}
