/*
 * count.c
 *		Finds m from the tails of the gamma law.
 */
#include <math.h>

#include "core/count.h"

bool
gs_is_count_error(double error)
{
	return error >= 0 && isfinite(error);
}

bool
gs_is_confidence(double confidence)
{
	return confidence > 0 && confidence < 1;
}

/*
 * Gamma(m) is below x if a Poisson count of mean x is m or more.  This adds up
 * that count's probabilities from "first" on, upwards or downwards.
 */
static double
poisson_tail(double mean, int64_t first, bool upwards)
{
	double count = (double) first;
	double term = exp(count * log(mean) - mean - lgamma(count + 1));
	double sum = 0;

	for (uint64_t step = 0; term > sum * 0x1p-40 && count >= 0; step++)
	{
		gs_poll(step);
		sum += term;
		term *= upwards ? mean / (count + 1) : count / mean;
		count += upwards ? 1 : -1;
	}
	return sum;
}

/* The chance that the estimate is off by more than the error. */
static double
risk(int64_t items, double error)
{
	double scale = (double) (items - 1);

	return poisson_tail(scale / (1 + error), items, true) +
		   poisson_tail(scale / (1 - error), items - 1, false);
}

int64_t
gs_count_items(double error, double confidence)
{
	int64_t too_few;
	int64_t enough;

	error = gs_count_error(error);

	/* With fewer, rounding to a whole number could use up the error. */
	if (!(2 / error < (double) GS_COUNT_MAX_ITEMS))
		return 0;
	enough = (int64_t) (2 / error) + 2;
	too_few = enough - 1;

	while (risk(enough, error) > 1 - confidence)
	{
		too_few = enough;
		enough *= 2;
		if (enough > GS_COUNT_MAX_ITEMS)
			return 0;
	}
	while (enough - too_few > 1)
	{
		int64_t middle = (too_few + enough) / 2;

		if (risk(middle, error) > 1 - confidence)
			too_few = middle;
		else
			enough = middle;
	}
	return enough;
}

int64_t
gs_count_estimate(int64_t items, double last_key)
{
	double estimate = (double) (items - 1) / last_key;

	return llrint(fmin(fmax(estimate, (double) items), 0x1p62));
}
