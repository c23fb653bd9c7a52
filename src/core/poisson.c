/*
 * poisson.c
 *		The zero-truncated Poisson count.
 *
 * The textbook product of uniforms underflows at a large rate, and at a tiny
 * one cannot tell e^-rate from 1.  Neither method here forms that number.
 */
#include <string.h>

#include "core/poisson.h"
#include "core/portable_math.h"

double
gs_poisson_presence(double rate)
{
	return -gs_expm1(-rate);
}

void
gs_copies_init(GsCopies *copies, double rate)
{
	double weight[GS_POISSON_TABLE_SIZE]; /* rate^i / (i + 1)! */
	double total = 1;
	double tail = 0;

	copies->rate = rate;
	memset(copies->guide, 0, sizeof(copies->guide));
	if (rate > GS_POISSON_TABLE_RATE)
	{
		/* No word is above this, so gs_copies_next() reads no further. */
		copies->above[0] = UINT64_MAX;
		return;
	}

	weight[0] = 1;
	for (int i = 1; i < GS_POISSON_TABLE_SIZE; i++)
	{
		weight[i] = weight[i - 1] * rate / (i + 1);
		total += weight[i];
	}
	/* Summing from the far end keeps the small tails precise. */
	for (int i = GS_POISSON_TABLE_SIZE - 1; i >= 0; i--)
	{
		copies->above[i] = gs_cutoff(tail / total);
		tail += weight[i];
	}
	for (uint8_t i = 0; copies->above[i] >> 56 > 0; i++)
		memset(copies->guide, i + 1, copies->above[i] >> 56);
}

/* Counts a unit Poisson process up to time rate, again if it found nothing. */
int64_t
gs_copies_count_arrivals(double rate, uint64_t key)
{
	GsRng rng;
	int64_t count = 0;

	gs_rng_init(&rng, key);
	while (count == 0)
	{
		double time = gs_exponential(&rng);

		while (time < rate)
		{
			gs_poll((uint64_t) count++);
			time += gs_exponential(&rng);
		}
	}
	return count;
}
