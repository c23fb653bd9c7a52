/*
 * Algorithms S, A and D, and the geometric approximation's guarantees.
 */
#include <gsl/gsl_cdf.h>

#include "check.h"
#include "core/sequential.h"

static const char *const names[] = {"D", "A", "S", "geometric"};

static double law[MAX_CELLS];
static int64_t population;
static int64_t count;
static GsSequentialMethod method;

/* The biased sampler is the geometric approximation. */
static void
start(GsSequential *sampler, uint64_t seed, bool biased)
{
	gs_sequential_init(sampler, population, count,
					   biased ? GS_SEQUENTIAL_GEOMETRIC : method, seed);
}

static int64_t
choose(int64_t n, int64_t k)
{
	return k == 0 ? 1 : choose(n - 1, k - 1) * n / k;
}

/* Numbers the subsets from 0, in the combinatorial number system. */
static int64_t
subset_rank(uint64_t seed, bool biased)
{
	GsSequential sampler;
	int64_t rank = 0;

	start(&sampler, seed, biased);
	for (int64_t i = 1; i <= count; i++)
		rank += choose(gs_sequential_next(&sampler) - 1, i);
	return rank;
}

/* Where there are too many subsets, neighbouring ranks share a cell. */
static int
subset_cell(uint64_t seed, bool biased)
{
	return (int) (subset_rank(seed, biased) % MAX_CELLS);
}

static void
check_subsets(GsSequentialMethod which, int64_t n, int64_t k, int trials)
{
	method = which;
	population = n;
	count = k;
	memset(law, 0, sizeof(law));
	for (int64_t rank = 0; rank < choose(n, k); rank++)
		law[rank % MAX_CELLS]++;
	check_law(law, MAX_CELLS, trials, subset_cell, "%s: subsets of %d from %d",
			  names[which], (int) k, (int) n);
}

/* The biased sampler takes the proposal without the rejection test. */
static int
first_gap(uint64_t seed, bool biased)
{
	GsSequential sampler;

	start(&sampler, seed, false);
	if (biased)
		return (int) ((double) population *
					  (1 - pow(gs_rng_uniform(&sampler.rng),
							   1.0 / (double) count)));
	return (int) gs_sequential_next(&sampler) - 1;
}

static void
check_first_gap(int64_t n, int64_t k)
{
	double longer = 1;

	method = GS_SEQUENTIAL_D;
	population = n;
	count = k;
	for (int64_t gap = 0; gap < n; gap++)
	{
		law[gap] = longer * (double) k / (double) (n - gap);
		longer = fmax(0, longer - law[gap]);
	}
	check_law(law, (int) n, 3000000, first_gap, "D: first gap of %d from %d",
			  (int) k, (int) n);
}

/* The biased sampler passes the position through a double. */
static int
low_bits(uint64_t seed, bool biased)
{
	GsSequential sampler;
	int64_t item;

	start(&sampler, seed, false);
	item = gs_sequential_next(&sampler);
	return (int) ((biased ? (uint64_t) (double) item : (uint64_t) item) % 256);
}

/* In a huge population the second of k positions has a beta law. */
static int
second_percentile(uint64_t seed, bool biased)
{
	GsSequential sampler;
	double share;

	start(&sampler, seed, biased);
	gs_sequential_next(&sampler);
	share = (double) gs_sequential_next(&sampler) / (double) population;
	return (int) (100 * gsl_cdf_beta_P(share, 2, (double) count - 1));
}

/* Is the sample of the right size, ascending and in range? */
static bool
is_well_formed(uint64_t seed, bool *has_first, bool *has_last)
{
	GsSequential sampler;
	int64_t previous = 0;
	int64_t returned = 0;
	int64_t item;

	start(&sampler, seed, false);
	while ((item = gs_sequential_next(&sampler)) != 0)
	{
		if (item <= previous || item > population)
			return false;
		*has_first |= item == 1 && count * 20 < population;
		*has_last |= item == population && count * 20 < population;
		previous = item;
		returned++;
	}
	return returned == (count < population ? count : population);
}

static void
check_properties(GsSequentialMethod which)
{
	bool linear = which == GS_SEQUENTIAL_A || which == GS_SEQUENTIAL_S;
	bool well_formed = true;
	bool has_first = false;
	bool has_last = false;
	GsRng rng;

	gs_rng_init(&rng, 1);
	method = which;
	for (uint64_t seed = 0; seed < 20000; seed++)
	{
		population = seed % 100 == 0 ? INT64_MAX : any_magnitude(&rng);
		if (linear)
			population %= 2000;
		count = any_magnitude(&rng) % 200;
		well_formed &= is_well_formed(seed, &has_first, &has_last);
	}
	check(well_formed, "%s: right count, ascending, in range", names[which]);
	check(has_first && has_last, "%s: reaches both ends", names[which]);
}

static void
draw_one(void)
{
	GsSequential sampler;

	start(&sampler, 1, false);
	gs_sequential_next(&sampler);
}

void
run_tests(void)
{
	for (int which = GS_SEQUENTIAL_D; which <= GS_SEQUENTIAL_S; which++)
	{
		check_subsets(which, 10, 4, 200000);
		check_subsets(which, 7, 5, 100000);
	}
	/* These start in D's rejection branch; some paths then change to A. */
	check_subsets(GS_SEQUENTIAL_D, 26, 2, 1000000);
	check_subsets(GS_SEQUENTIAL_D, 90, 2, 1000000);
	check_subsets(GS_SEQUENTIAL_D, 40, 3, 2000000);
	check_subsets(GS_SEQUENTIAL_D, 53, 4, 4000000);
	check_first_gap(65, 5);
	check_first_gap(650, 50);
	check_first_gap(3900, 300);

	population = INT64_MAX;
	uniform_law(law, 256);
	for (count = 3; count <= 300; count *= 10)
		check_law(law, 256, 100000, low_bits, "D: low bits, %d of 2^63 - 1",
				  (int) count);
	count = 5;
	check_law(law, 100, 100000, second_percentile, "D: high bits");

	for (int which = 0; which < lengthof(names); which++)
		check_properties(which);

	population = INT64_MAX;
	count = 2;
	for (method = GS_SEQUENTIAL_A; method <= GS_SEQUENTIAL_S; method++)
		check(is_interruptible(draw_one), "%s can be cancelled",
			  names[method]);
}
