/*
 * The weighted reservoir and the alias table.
 */
#include <float.h>

#include "check.h"
#include "core/alias.h"
#include "core/weighted.h"

#define ITEMS 8
#define DRAWS 3

typedef struct Sample
{
	GsWeighted reservoir;
	GsWeightedEntry heap[DRAWS];
	int kept[DRAWS];
} Sample;

static const double weights[ITEMS] = {0, 3, 1, 0.25, 8, 0, 2, 1};
static const double total_weight = 15.25;

static double law[MAX_CELLS];
static double scale;
static int split;

static double
weight_of(int item, bool biased)
{
	return (biased ? pow(weights[item], 0.95) : weights[item]) * scale;
}

static void
fill(Sample *sample, int first, int end, uint64_t seed, bool biased)
{
	gs_weighted_init(&sample->reservoir, DRAWS, seed);
	sample->reservoir.heap = sample->heap;
	for (int item = first; item < end; item++)
	{
		double weight = weight_of(item, biased);
		int64_t slot = GS_NOT_KEPT;

		if (!gs_weighted_skip(&sample->reservoir, weight))
			slot = gs_weighted_next(&sample->reservoir, weight);
		if (slot != GS_NOT_KEPT)
			sample->kept[slot] = item;
	}
}

/* The three draws, in order, as octal digits. */
static int
draw_order(uint64_t seed, bool biased)
{
	Sample left;
	Sample right;
	int cell = 0;

	fill(&left, 0, split, 2 * seed, biased);
	fill(&right, split, ITEMS, 2 * seed + 1, biased);
	for (int64_t i = 0; i < right.reservoir.size; i++)
	{
		int64_t slot = gs_weighted_insert(&left.reservoir, right.heap[i].key);

		if (slot != GS_NOT_KEPT)
			left.kept[slot] = right.kept[right.heap[i].slot];
	}
	gs_weighted_sort(left.heap, DRAWS);
	for (int i = 0; i < DRAWS; i++)
		cell = cell * ITEMS + left.kept[left.heap[i].slot];
	return cell;
}

static void
check_reservoir(void)
{
	const double scales[] = {1, 1e-300, 1e300, DBL_MAX / 8, 0x1p-1070};

	for (int cell = 0; cell < 512; cell++)
	{
		int a = cell >> 6;
		int b = cell >> 3 & 7;
		int c = cell & 7;

		law[cell] = a == b || a == c || b == c
						? 0
						: weights[a] * weights[b] * weights[c] /
							  (total_weight - weights[a]) /
							  (total_weight - weights[a] - weights[b]);
	}
	split = ITEMS;
	for (int i = 0; i < lengthof(scales); i++)
	{
		scale = scales[i];
		check_law(law, 512, 200000, draw_order, "draw order at scale %g",
				  scale);
	}
	scale = 1;
	for (split = 2; split <= 5; split += 3)
		check_law(law, 512, 200000, draw_order, "merged at item %d", split);
}

static int
two_choices(uint64_t seed, bool biased)
{
	double scaled[ITEMS];
	GsAliasColumn columns[ITEMS];
	GsAlias table;
	int first;

	for (int item = 0; item < ITEMS; item++)
		scaled[item] = weight_of(item, biased);
	gs_alias_init(&table, columns, scaled, ITEMS, seed);
	first = gs_alias_next(&table);
	return first * ITEMS + gs_alias_next(&table);
}

/* Adds up the columns of a random table; returns the largest error. */
static double
alias_error(GsRng *rng)
{
	int32_t count = 1 + (int32_t) gs_rng_below(rng, 100);
	double wanted[100];
	double got[100] = {0};
	GsAliasColumn columns[100];
	GsAlias table;
	double total = 0;
	double error = 0;

	for (int32_t i = 0; i < count; i++)
	{
		wanted[i] = (double) (any_magnitude(rng) % (count * count) + (i == 0));
		total += wanted[i];
	}
	gs_alias_init(&table, columns, wanted, count, 0);
	for (int32_t i = 0; i < table.size; i++)
	{
		got[columns[i].owner] += fmin(columns[i].share, 1) / table.size;
		got[columns[i].alias] += fmax(1 - columns[i].share, 0) / table.size;
	}
	for (int32_t i = 0; i < count; i++)
		error = fmax(error, wanted[i] == 0 ? got[i] > 0
										   : fabs(got[i] - wanted[i] / total));
	return error;
}

static void
check_alias(void)
{
	const double scales[] = {1, 1e-300, DBL_MAX / 8};
	double worst = 0;
	GsRng rng;

	for (int cell = 0; cell < ITEMS * ITEMS; cell++)
		law[cell] = weights[cell / ITEMS] * weights[cell % ITEMS];
	for (int i = 0; i < lengthof(scales); i++)
	{
		scale = scales[i];
		check_law(law, ITEMS * ITEMS, 200000, two_choices,
				  "alias: pairs of draws at scale %g", scale);
	}

	gs_rng_init(&rng, 1);
	for (int i = 0; i < 20000; i++)
		worst = fmax(worst, alias_error(&rng));
	check(worst < 1e-13, "alias: random tables hold their weights (%.2g)",
		  worst);
}

void
run_tests(void)
{
	check_reservoir();
	check_alias();
}
