/*
 * Inclusion in proportion to weight, and its threshold.
 */
#include <float.h>

#include "check.h"
#include "core/proportional.h"

#define ITEMS 9
#define KEPT 3
#define MOST 64

typedef struct Sample
{
	GsProportional sample;
	GsWeightedEntry entries[MOST];
	int kept[MOST];
} Sample;

/* The threshold is 6, and items enter as heavy and are overtaken. */
static const double weights[ITEMS] = {3, 0, 1, 0.25, 8, 4, 0.75, 2, 1};
#define THRESHOLD 6.0

static double law[MAX_CELLS];
static double scale;
static int split;

static void
fill(Sample *part, int k, const double *all, int first, int end, uint64_t seed)
{
	gs_proportional_init(&part->sample, k, seed);
	part->sample.entries = part->entries;
	for (int item = first; item < end; item++)
	{
		int64_t slot = gs_proportional_next(&part->sample, all[item]);

		if (slot != GS_NOT_KEPT)
			part->kept[slot] = item;
	}
}

/* The items before "at" must have a positive weight among them. */
static void
draw(Sample *left, int k, const double *all, int at, int count, uint64_t seed)
{
	Sample right;

	fill(left, k, all, 0, at, 2 * seed);
	fill(&right, k, all, at, count, 2 * seed + 1);
	for (int64_t i = 0; i < right.sample.size; i++)
	{
		int64_t slot = gs_proportional_merge(&left->sample, &right.sample, i);

		if (slot != GS_NOT_KEPT)
			left->kept[slot] = right.kept[right.entries[i].slot];
	}
}

/* One of the kept items at random, whose law is that of inclusion. */
static int
any_kept(uint64_t seed, bool biased)
{
	double scaled[ITEMS];
	Sample result;

	for (int item = 0; item < ITEMS; item++)
		scaled[item] =
			(biased ? pow(weights[item], 0.95) : weights[item]) * scale;
	draw(&result, KEPT, scaled, split, ITEMS, seed);
	return result.kept[seed % KEPT];
}

/* Inclusion leaves no freedom to a sample of all but one item. */
static int
subset(uint64_t seed, bool biased)
{
	const double four[] = {2, 3, biased ? 2.1 : 2, 2.5};
	Sample result;

	draw(&result, KEPT, four, split, 4, seed);
	return 1 << result.kept[0] | 1 << result.kept[1] | 1 << result.kept[2];
}

/* With equal weights and no merge, every subset is as likely as any other. */
static int
equal_subset(uint64_t seed, bool biased)
{
	const double six[] = {1, 1, 1, 1, 1, biased ? 1.05 : 1};
	Sample result;

	draw(&result, KEPT, six, split, 6, seed);
	return 1 << result.kept[0] | 1 << result.kept[1] | 1 << result.kept[2];
}

static void
check_inclusion(void)
{
	const double scales[] = {1, 1e-300, 1e300, DBL_MAX / 8};
	const int splits[] = {ITEMS, 1, 4, 7};

	for (int item = 0; item < ITEMS; item++)
		law[item] = fmin(1, weights[item] / THRESHOLD);
	for (int i = 0; i < lengthof(scales); i++)
		for (int j = 0; j < lengthof(splits); j++)
		{
			scale = scales[i];
			split = splits[j];
			check_law(law, ITEMS, 300000, any_kept,
					  "inclusion at scale %g, %d items in the first part",
					  scale, split);
		}

	for (split = 2; split <= 4; split += 2)
	{
		memset(law, 0, sizeof(law));
		law[14] = law[11] = 1 - 2 / (9.5 / 3);
		law[13] = 1 - 3 / (9.5 / 3);
		law[7] = 1 - 2.5 / (9.5 / 3);
		check_law(law, 16, 200000, subset, "3 of 4, %d in the first part",
				  split);
	}

	split = 6;
	subset_law(law, 6, KEPT);
	check_law(law, 64, 400000, equal_subset, "equal weights");
}

/* The largest relative error in the equations that the threshold satisfies. */
static double
threshold_error(GsRng *rng)
{
	int count = 1 + (int) gs_rng_below(rng, 200);
	int k = 1 + (int) gs_rng_below(rng, MOST);
	int spread = 1 + (int) gs_rng_below(rng, gs_rng_below(rng, 2) ? 10 : 2000);
	double all[200];
	long double chances = 0;
	long double total = 0;
	long double adjusted = 0;
	double threshold;
	Sample result;

	for (int item = 0; item < count; item++)
		all[item] = ldexp(1 + gs_rng_uniform(rng),
						  (int) gs_rng_below(rng, spread) - spread / 2);
	draw(&result, k, all, 1 + (int) gs_rng_below(rng, count), count,
		 gs_rng_next(rng));
	threshold = gs_proportional_threshold(&result.sample);
	if (count <= k)
		return threshold != 0 || result.sample.size != count;

	for (int item = 0; item < count; item++)
	{
		chances += fmin(1, all[item] / threshold);
		total += all[item];
	}
	for (int slot = 0; slot < k; slot++)
		adjusted += fmax(all[result.kept[slot]], threshold);
	return fmax(fabs((double) (chances / k - 1)),
				fabs((double) (adjusted / total - 1)));
}

void
run_tests(void)
{
	double worst = 0;
	GsRng rng;

	check_inclusion();
	gs_rng_init(&rng, 1);
	for (int i = 0; i < 50000; i++)
	{
		double error = threshold_error(&rng);

		worst = error <= worst ? worst : error;
	}
	check(worst < 1e-13,
		  "chances add up to k, and adjusted weights to the total (%.2g)",
		  worst);
}
