/*
 * check.c
 *		The unit tests' main program.
 */
#include <gsl/gsl_cdf.h>
#include <setjmp.h>
#include <stdarg.h>

#include "check.h"
#include "core/exponential.h"

/* A few hundred laws are tested, so a false alarm anywhere is unlikely. */
#define FITS_ABOVE 1e-5
#define REJECTED_BELOW 1e-9

/* Rarer cells are pooled, or the statistic would not be chi-squared. */
#define MIN_EXPECTED 10

static int checks_run;
static int checks_failed;
static jmp_buf *interrupt_target;

void
check(bool passed, const char *format, ...)
{
	va_list args;

	checks_failed += !passed;
	printf("%s %d - ", passed ? "ok" : "not ok", ++checks_run);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	printf("\n");
}

static double
p_value(const double *law, int cells, int trials, Trial trial, bool biased)
{
	static int observed[MAX_CELLS];
	double total = 0;
	double statistic = 0;
	double pool_expected = 0;
	double pool_observed = 0;
	int freedom = -1;

	memset(observed, 0, sizeof(observed));
	for (int seed = 0; seed < trials; seed++)
	{
		int cell = trial((uint64_t) seed, biased);

		if (cell < 0 || cell >= cells || law[cell] == 0)
			return 0;
		observed[cell]++;
	}

	for (int cell = 0; cell < cells; cell++)
		total += law[cell];
	for (int cell = 0; cell < cells; cell++)
	{
		pool_expected += law[cell] / total * trials;
		pool_observed += observed[cell];
		if (pool_expected >= MIN_EXPECTED ||
			(cell == cells - 1 && pool_expected > 0))
		{
			statistic += pow(pool_observed - pool_expected, 2) /
						 fmax(pool_expected, MIN_EXPECTED);
			freedom++;
			pool_expected = pool_observed = 0;
		}
	}
	return gsl_cdf_chisq_Q(statistic, freedom);
}

void
check_law(const double *law, int cells, int trials, Trial trial,
		  const char *format, ...)
{
	double fair = p_value(law, cells, trials, trial, false);
	double biased = p_value(law, cells, trials, trial, true);
	char name[200];
	va_list args;

	va_start(args, format);
	vsnprintf(name, sizeof(name), format, args);
	va_end(args);
	check(fair > FITS_ABOVE, "%s (p = %.2g)", name, fair);
	check(biased < REJECTED_BELOW, "%s: rejects a biased sampler (p = %.2g)",
		  name, biased);
}

void
subset_law(double *law, int n, int k)
{
	for (unsigned mask = 0; mask < 1U << n; mask++)
		law[mask] = __builtin_popcount(mask) == k;
}

void
bernoulli_law(double *law, int n, double fraction)
{
	for (unsigned mask = 0; mask < 1U << n; mask++)
	{
		int chosen = __builtin_popcount(mask);

		law[mask] = pow(fraction, chosen) * pow(1 - fraction, n - chosen);
	}
}

void
uniform_law(double *law, int cells)
{
	for (int cell = 0; cell < cells; cell++)
		law[cell] = 1;
}

int64_t
any_magnitude(GsRng *rng)
{
	int64_t shift = 1 + gs_rng_below(rng, 63);

	return (int64_t) (gs_rng_next(rng) >> shift);
}

static void
on_interrupt(void)
{
	if (interrupt_target != NULL)
		longjmp(*interrupt_target, 1);
}

bool
is_interruptible(void (*call)(void))
{
	static jmp_buf target;

	interrupt_target = &target;
	if (setjmp(target) != 0)
	{
		interrupt_target = NULL;
		return true;
	}
	call();
	interrupt_target = NULL;
	return false;
}

int
main(void)
{
	gs_set_interrupt_hook(on_interrupt);
	gs_exponential_build_layers();
	run_tests();
	printf("1..%d\n", checks_run);
	return checks_failed > 0;
}
