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

/* The outcomes of one sampler, from the seeds below "trials". */
typedef struct Tally
{
	const double *law;
	int cells;
	int trials;
	bool impossible; /* was there an outcome that the law rules out? */
	int observed[MAX_CELLS];
} Tally;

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

void
skip(const char *reason)
{
	printf("ok %d # SKIP %s\n", ++checks_run, reason);
}

bool
is_short(void)
{
	const char *effort = getenv("TEST_EFFORT");

	return effort != NULL && strcmp(effort, "short") == 0;
}

int
shortened(int trials)
{
	return is_short() ? (trials + 7) / 8 : trials;
}

/* Runs the next seeds, until the tally has this many trials. */
static void
run_trials(Tally *tally, int trials, Trial trial, bool biased)
{
	for (; tally->trials < trials && !tally->impossible; tally->trials++)
	{
		int cell = trial((uint64_t) tally->trials, biased);

		if (cell < 0 || cell >= tally->cells || tally->law[cell] == 0)
			tally->impossible = true;
		else
			tally->observed[cell]++;
	}
}

static double
p_value(const Tally *tally)
{
	const double *law = tally->law;
	int cells = tally->cells;
	double total = 0;
	double statistic = 0;
	double pool_expected = 0;
	double pool_observed = 0;
	int freedom = -1;

	if (tally->impossible)
		return 0;

	for (int cell = 0; cell < cells; cell++)
		total += law[cell];
	for (int cell = 0; cell < cells; cell++)
	{
		pool_expected += law[cell] / total * tally->trials;
		pool_observed += tally->observed[cell];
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
	Tally fair_tally = {law, cells};
	Tally biased_tally = {law, cells};
	int enough = shortened(trials);
	double fair;
	double biased;
	char name[200];
	va_list args;

	/*
	 * Only the biased sampler decides how many trials are enough, so stopping
	 * early cannot favour the fair one.
	 */
	for (;;)
	{
		run_trials(&biased_tally, enough, trial, true);
		biased = p_value(&biased_tally);
		if (biased < REJECTED_BELOW || enough == trials)
			break;
		enough = 2 * enough < trials ? 2 * enough : trials;
	}
	run_trials(&fair_tally, enough, trial, false);
	fair = p_value(&fair_tally);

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
