/*
 * The number of items that an approximate count takes, against GSL's exact
 * laws.
 */
#include <gsl/gsl_cdf.h>

#include "check.h"
#include "core/count.h"

/* The chance that the rounded estimate from m items is within the error. */
static double
coverage(int64_t items, double population, double error)
{
	double m = (double) items;
	double highest = floor(population * (1 + error)) + 0.5;
	double lowest = ceil(population * (1 - error)) - 0.5;

	/* An estimate is never below m, as so many have been seen. */
	double not_low =
		lowest < m ? 1
				   : gsl_cdf_beta_P((m - 1) / lowest, m, population - m + 1);

	return not_low - gsl_cdf_beta_P((m - 1) / highest, m, population - m + 1);
}

static double
coverage_in_the_limit(int64_t items, double error)
{
	double m = (double) items;

	return (error < 1 ? gsl_cdf_gamma_P((m - 1) / (1 - error), m, 1) : 1) -
		   gsl_cdf_gamma_P((m - 1) / (1 + error), m, 1);
}

static void
check_coverage(double error, double confidence)
{
	int64_t items = gs_count_items(error, confidence);
	double least = coverage_in_the_limit(items, error);

	/* Each size at first, and then further and further apart. */
	for (int64_t beyond = 0; beyond < 100 * items; beyond += 1 + beyond / 200)
		least = fmin(least, coverage(items, (double) (items + beyond), error));
	check(least >= confidence, "%g at %g: m = %lld covers %.5f at least",
		  error, confidence, (long long) items, least);
	check(coverage_in_the_limit(items / 2, error) < confidence || error > 0.4,
		  "and half of that would not do");
}

void
run_tests(void)
{
	static const double errors[] = {0.02, 0.05, 0.1, 0.2, 0.4, 1, 3};
	static const double confidences[] = {0.5, 0.8, 0.95, 0.99, 0.9999};
	int64_t usual = gs_count_items(0.05, 0.95);

	for (int i = 0; i < lengthof(errors); i++)
		for (int j = 0; j < lengthof(confidences); j++)
			check_coverage(errors[i], confidences[j]);
	check(usual > 1530 && usual < 1560, "5%% at 0.95 takes %lld",
		  (long long) usual);
	check(gs_count_items(0, 0.95) == 0 && gs_count_items(1e-5, 0.95) == 0,
		  "a tiny error takes an exact count");
	check(gs_count_estimate(11, 0.001) == 10000 &&
			  gs_count_estimate(11, 0.999) == 11 &&
			  gs_count_estimate(11, 0) > 0,
		  "an estimate is (m - 1) / u, and at least m");
}
