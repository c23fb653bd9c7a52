/*
 * Bernoulli gaps and coins.
 */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "core/bernoulli.h"

static double law[MAX_CELLS];
static double fraction;
static uint64_t window_start;

static void
start(GsBernoulli *sampler, uint64_t seed, bool biased)
{
	gs_bernoulli_init(sampler, gs_rate(fraction * (biased ? 0.96 : 1)), seed);
}

static int
subset_of_window(uint64_t seed, bool biased)
{
	GsBernoulli sampler;
	uint64_t item;
	int mask = 0;

	start(&sampler, seed, biased);
	while ((item = gs_bernoulli_next(&sampler)) < window_start + 8)
		if (item >= window_start)
			mask |= 1 << (item - window_start);
	return mask;
}

static int
count_of_thousand(uint64_t seed, bool biased)
{
	GsBernoulli sampler;
	int count = 0;

	start(&sampler, seed, biased);
	while (gs_bernoulli_next(&sampler) <= 1000)
		count++;
	return count;
}

/* The biased sampler converts the double and no more. */
static int
low_bits_of_gap(uint64_t seed, bool biased)
{
	double scale = gs_gap_scale(fraction);
	GsRng rng;

	gs_rng_init(&rng, seed);
	if (biased)
		return (int) ((int64_t) (gs_exponential(&rng) * scale) % 256);
	return (int) (gs_gap_geometric(&rng, scale) % 256);
}

static int
percentile_of_gap(uint64_t seed, bool biased)
{
	GsBernoulli sampler;

	start(&sampler, seed, biased);
	return (int) (-100 *
				  expm1(-fraction * (double) gs_bernoulli_next(&sampler)));
}

/* Are the first 10,000 items all chosen? */
static bool
chooses_all(double p)
{
	GsBernoulli sampler;

	gs_bernoulli_init(&sampler, gs_rate(p), 1);
	for (uint64_t item = 1; item <= 10000; item++)
		if (gs_bernoulli_next(&sampler) != item)
			return false;
	return true;
}

static bool
chooses_none(double p)
{
	GsBernoulli sampler;

	gs_bernoulli_init(&sampler, gs_rate(p), 1);
	return gs_bernoulli_next(&sampler) > INT64_MAX;
}

void
run_tests(void)
{
	const double fractions[] = {0.03, GS_COIN_THRESHOLD,
								nextafter(GS_COIN_THRESHOLD, 1), 0.5, 0.9};

	check(gs_rate(fractions[1]).cutoff == 0 &&
			  gs_rate(fractions[2]).cutoff > 0,
		  "the fractions below lie on both sides of the coin threshold");
	for (int i = 0; i < lengthof(fractions); i++)
	{
		fraction = fractions[i];
		bernoulli_law(law, 8, fraction);
		/* The second window spans two words of coins. */
		for (window_start = 1; window_start <= 61; window_start += 60)
			check_law(law, 256, 600000, subset_of_window,
					  "subsets of 8 items from item %d at %.17g",
					  (int) window_start, fraction);
		for (unsigned count = 0; count <= 1000; count++)
			law[count] = gsl_ran_binomial_pdf(count, fraction, 1000);
		check_law(law, 1001, 20000, count_of_thousand,
				  "the count is binomial at %.17g", fraction);
	}

	fraction = 1e-17;
	uniform_law(law, 256);
	check_law(law, 256, 100000, low_bits_of_gap, "low bits of a huge gap");
	check_law(law, 100, 500000, percentile_of_gap, "high bits of a huge gap");

	check(chooses_all(1) && chooses_all(1 - 1e-16), "fractions at 1");
	check(chooses_none(0) && chooses_none(1e-300) && chooses_none(0x1p-1074),
		  "fractions at 0");
}
