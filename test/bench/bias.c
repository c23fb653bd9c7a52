/*
 * bias.c
 *		Measures how far the two 'geometric' methods are from uniform.
 *
 * For each tenth of the input, prints how often its items are chosen, relative
 * to their fair share.  The exact method beside each shows the noise.
 */
#include <stdio.h>

#include "core/exponential.h"
#include "core/reservoir.h"
#include "core/sequential.h"

#define DRAWS 20000000
#define MAX_K 1000
#define ITEMS_PER_DRAW 1000

typedef void (*Sampler)(int64_t *items, int64_t k, int method, uint64_t seed);

static void
reservoir(int64_t *items, int64_t k, int method, uint64_t seed)
{
	GsReservoir sampler;

	gs_reservoir_init(&sampler, k, method, seed);
	while (sampler.horizon < k * ITEMS_PER_DRAW)
	{
		int64_t item = sampler.horizon;
		int64_t slot;

		sampler.skip = 0;
		slot = gs_reservoir_next(&sampler);
		if (item < k)
			items[item] = item;
		else if (slot != GS_NOT_KEPT)
			items[slot] = item;
	}
}

static void
sequential(int64_t *items, int64_t k, int method, uint64_t seed)
{
	GsSequential sampler;

	gs_sequential_init(&sampler, k * ITEMS_PER_DRAW, k, method, seed);
	for (int64_t i = 0; i < k; i++)
		items[i] = gs_sequential_next(&sampler) - 1;
}

static void
measure(const char *name, Sampler sampler, int method, int64_t k)
{
	static int64_t items[MAX_K];
	double tenths[10] = {0};

	for (int64_t trial = 0; trial < DRAWS / k; trial++)
	{
		sampler(items, k, method, (uint64_t) trial);
		for (int64_t i = 0; i < k; i++)
			tenths[items[i] * 10 / (k * ITEMS_PER_DRAW)]++;
	}
	printf("%-26s k = %-5d", name, (int) k);
	for (int i = 0; i < 10; i++)
		printf(" %.3f", tenths[i] * 10 / DRAWS);
	printf("\n");
}

int
main(void)
{
	gs_exponential_build_layers();
	printf("Inclusion by tenth of the input, relative to uniform (n = %d k)\n",
		   ITEMS_PER_DRAW);
	measure("reservoir_agg, Z", reservoir, GS_RESERVOIR_Z, 10);
	for (int64_t k = 10; k <= MAX_K; k *= 10)
		measure("reservoir_agg, geometric", reservoir, GS_RESERVOIR_GEOMETRIC,
				k);
	measure("bucket_sample, D", sequential, GS_SEQUENTIAL_D, 10);
	for (int64_t k = 10; k <= MAX_K; k *= 10)
		measure("bucket_sample, geometric", sequential,
				GS_SEQUENTIAL_GEOMETRIC, k);
	return 0;
}
