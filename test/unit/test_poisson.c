/*
 * Poisson gaps and the zero-truncated count.
 */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include "check.h"
#include "core/poisson.h"

static double law[MAX_CELLS];
static GsCopies fair;
static GsCopies skewed;
static int lowest_count;

static void
set_rate(double rate, double skew)
{
	gs_copies_init(&fair, rate);
	gs_copies_init(&skewed, rate * skew);
}

/* The counts of items 1 to 3, capped at 7, as three octal digits. */
static int
joint_counts(uint64_t seed, bool biased)
{
	GsPoisson sampler;
	uint64_t item;
	int64_t count;
	int cell = 0;

	gs_poisson_init(&sampler, biased ? &skewed : &fair, seed);
	while ((item = gs_poisson_next(&sampler, &count)) <= 3)
		cell |= (int) (count < 7 ? count : 7) << (3 * (item - 1));
	return cell;
}

static double
capped_probability(int count, double rate)
{
	return count < 7 ? gsl_ran_poisson_pdf((unsigned) count, rate)
					 : gsl_cdf_poisson_Q(6, rate);
}

static int
first_count(uint64_t seed, bool biased)
{
	GsPoisson sampler;
	int64_t count;

	gs_poisson_init(&sampler, biased ? &skewed : &fair, seed);
	gs_poisson_next(&sampler, &count);
	return (int) count - lowest_count;
}

/* The copies among 2 / rate items, which are Poisson with mean 2. */
static int
total_copies(uint64_t seed, bool biased)
{
	GsPoisson sampler;
	int64_t count;
	int total = 0;

	gs_poisson_init(&sampler, biased ? &skewed : &fair, seed);
	while (gs_poisson_next(&sampler, &count) <=
		   (uint64_t) round(2 / fair.rate))
		total += (int) count;
	return total;
}

static void
count_at_the_limit(void)
{
	set_rate(GS_POISSON_MAX_RATE, 1);
	gs_copies_next(&fair, 1);
}

void
run_tests(void)
{
	const double small[] = {0.05, 0.2, 0.5, 0.9, 3};
	const double any[] = {0.02, 1, 10, 10.01, 100, 800, 1e4};
	const double tiny[] = {1e-12, 1e-8, 1e-4};

	for (int i = 0; i < lengthof(small); i++)
	{
		set_rate(small[i], 1.06);
		for (int cell = 0; cell < 512; cell++)
			law[cell] = capped_probability(cell & 7, small[i]) *
						capped_probability(cell >> 3 & 7, small[i]) *
						capped_probability(cell >> 6, small[i]);
		check_law(law, 512, 500000, joint_counts,
				  "joint counts of three items at rate %g", small[i]);
	}

	for (int i = 0; i < lengthof(any); i++)
	{
		set_rate(any[i], 1 + 0.25 / sqrt(any[i]));
		lowest_count = (int) fmax(1, any[i] - 1000);
		for (int cell = 0; cell < 2000; cell++)
			law[cell] =
				gsl_ran_poisson_pdf((unsigned) (lowest_count + cell), any[i]);
		check_law(law, 2000, any[i] > 500 ? 10000 : 300000, first_count,
				  "the zero-truncated count at rate %g", any[i]);
	}

	for (int i = 0; i < lengthof(tiny); i++)
	{
		double second = 1 - tiny[i] / expm1(tiny[i]);

		set_rate(tiny[i], 1.03);
		for (unsigned cell = 0; cell < 32; cell++)
			law[cell] = gsl_ran_poisson_pdf(cell, 2);
		check_law(law, 32, 200000, total_copies, "total copies at rate %g",
				  tiny[i]);
		/* Too rare to sample, so we read the table. */
		check(fabs((double) fair.above[0] * 0x1p-64 / second - 1) < 1e-3,
			  "the chance of a second copy at rate %g", tiny[i]);
	}

	check(is_interruptible(count_at_the_limit),
		  "a huge count can be cancelled");
}
