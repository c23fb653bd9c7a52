/*
 * check.h
 *		TAP output, and chi-squared tests of a sampler against an exact law.
 */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/rng.h"

#define lengthof(array) ((int) (sizeof(array) / sizeof((array)[0])))
#define MAX_CELLS 4096

/* Each test program defines this. */
extern void run_tests(void);

extern void check(bool passed, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Reports a check that was left out. */
extern void skip(const char *reason);

/* Was make given EFFORT=short?  Then shortened() gives an eighth of these. */
extern bool is_short(void);
extern int shortened(int trials);

/*
 * Runs one trial and returns the cell its outcome falls in.  When "biased" is
 * set, it runs a deliberately wrong sampler instead.
 */
typedef int (*Trial)(uint64_t seed, bool biased);

/*
 * Two checks, with seeds 0 .. trials - 1: the sampler fits the law, and the
 * same test rejects the biased one.  Cells need only be in proportion.
 *
 * At short effort we start with shortened(trials), and double that until the
 * biased sampler is rejected.  The fair one then gets as many.
 */
extern void check_law(const double *law, int cells, int trials, Trial trial,
					  const char *format, ...)
	__attribute__((format(printf, 5, 6)));

/* Laws over cells that are bit masks of n items. */
extern void subset_law(double *law, int n, int k);
extern void bernoulli_law(double *law, int n, double fraction);

extern void uniform_law(double *law, int cells);

/* A number below 2^63 whose order of magnitude is uniform. */
extern int64_t any_magnitude(GsRng *rng);

/* Does this call reach the interrupt hook?  It is abandoned if so. */
extern bool is_interruptible(void (*call)(void));

#endif /* CHECK_H */
