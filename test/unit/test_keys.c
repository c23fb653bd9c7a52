/*
 * Cutoffs and scales of keys.
 */
#include "check.h"
#include "core/cutoff.h"
#include "core/scale.h"

#define KEYS 300

/* A key is admitted unless n of the earlier ones are smaller. */
static void
check_cutoff(int64_t n)
{
	GsCutoff *cutoff = calloc(1, sizeof(GsCutoff) + n * sizeof(double));
	double keys[KEYS];
	int wrong = 0;
	GsRng rng;

	gs_rng_init(&rng, n);
	for (int i = 0; i < KEYS; i++)
	{
		int smaller = 0;

		keys[i] = floor(100 * gs_rng_uniform(&rng));
		for (int j = 0; j < i; j++)
			smaller += keys[j] < keys[i];
		wrong += gs_cutoff_admits(cutoff, n, keys[i]) != (smaller < n);
	}
	check(wrong == 0, "a cutoff at %d, with ties", (int) n);
	free(cutoff);
}

static void
check_scales(void)
{
	static const double unfit[] = {0, INFINITY, -INFINITY, NAN, 1e-300, 1e300};
	GsScale scale = gs_scale_further(
		gs_scale_further(GS_IDENTITY, GS_MULTIPLY, 8), GS_SUBTRACT_FROM, 10);

	check(gs_scale_below(scale, 4) == 0.25 && gs_scale_below(scale, 1) == 0 &&
			  gs_scale_below(scale, 11) == 1 &&
			  gs_scale_below(scale, NAN) == 1,
		  "the chance that 10 - 8 u is below a limit");
	check(gs_scale_at(scale, false, 0.25) == 4 &&
			  gs_scale_at(scale, true, 0.25) == 8 &&
			  gs_scale_at(scale, false, 0) > 2,
		  "its values in either order");
	check(gs_scale_place(scale, false, gs_scale_at(scale, false, 0.25)) ==
				  0.25 &&
			  gs_scale_place(scale, true, gs_scale_at(scale, false, 0.25)) ==
				  0.75,
		  "a value's place, in either order");
	for (int i = 0; i < lengthof(unfit); i++)
		check(!gs_scale_is_linear(
				  gs_scale_further(GS_IDENTITY, GS_MULTIPLY, unfit[i])),
			  "a factor of %g is unfit", unfit[i]);
	check(!gs_scale_is_linear(gs_scale_further(GS_IDENTITY, GS_ADD, 1e15)),
		  "and so is a shift that makes ties");
}

void
run_tests(void)
{
	for (int64_t n = 1; n < 100; n = 2 * n + n % 3)
		check_cutoff(n);
	check_scales();
}
