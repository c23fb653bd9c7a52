/*
 * The generator, the elementary functions and the ziggurat.
 */
#include "check.h"
#include "core/exponential.h"
#include "core/portable_math.h"

static double law[MAX_CELLS];

/* Neighbouring seeds are what users type. */
static int
neighbouring_seeds(uint64_t seed, bool biased)
{
	GsRng first;
	GsRng second;

	gs_rng_init(&first, gs_key(0, 2 * seed));
	gs_rng_init(&second, gs_key(0, 2 * seed + 1));
	if (biased)
	{
		second = first;
		second.s1++;
	}
	return (int) (gs_rng_below(&first, 32) * 32 + gs_rng_below(&second, 32));
}

/* At this bound, scaling without rejection favours two residues in three. */
static int
residue_below_large_bound(uint64_t seed, bool biased)
{
	int64_t bound = INT64_C(3) << 61;
	GsRng rng;

	gs_rng_init(&rng, seed);
	if (biased)
		return (int) (gs_multiply_high(gs_rng_next(&rng), bound) % 3);
	return (int) (gs_rng_below(&rng, bound) % 3);
}

/* Cells are 1/16 wide.  The biased ziggurat accepts every point. */
static int
exponential_cell(uint64_t seed, bool biased)
{
	GsRng rng;
	double x;

	gs_rng_init(&rng, seed);
	if (biased)
	{
		uint64_t word = gs_rng_next(&rng);

		x = (double) (word >> 11) * gs_ziggurat.step[word % GS_LAYERS];
	}
	else
		x = gs_exponential(&rng);
	return (int) fmin(x * 16, 255);
}

static void
check_function(const char *name, double (*ours)(double),
			   double (*reference)(double), double low, double high)
{
	double worst = 0;
	GsRng rng;

	gs_rng_init(&rng, 1);
	for (int i = 0; i < 1000000; i++)
	{
		double x = low + (high - low) * gs_rng_uniform(&rng);

		/* Two in three arguments are shrunk, to reach small magnitudes. */
		if (i % 3 > 0)
			x = ldexp(x, -(int) gs_rng_below(&rng, i % 3 == 1 ? 16 : 1000));
		worst = fmax(worst, fabs(ours(x) / reference(x) - 1));
	}
	check(worst < 2e-15, "%s agrees with the C library (%.2g)", name, worst);
}

void
run_tests(void)
{
	GsRng rng = {1, 2, 3, 4};
	uint64_t outputs[3];

	for (int i = 0; i < 3; i++)
		outputs[i] = gs_rng_next(&rng);
	check(outputs[0] == 41943041 && outputs[1] == 58720359 &&
			  outputs[2] == UINT64_C(3588806011781223),
		  "xoshiro256++ gives its reference outputs");
	check(gs_scramble(GS_WEYL_STEP) == UINT64_C(0xE220A8397B1DCDAF),
		  "SplitMix64 gives its reference output");

	uniform_law(law, 1024);
	check_law(law, 1024, 500000, neighbouring_seeds, "seeds are unrelated");
	check_law(law, 3, 100000, residue_below_large_bound, "bounded integers");

	check_function("log", gs_log, log, 0, 1000);
	check_function("log1p", gs_log1p, log1p, -1, 3);
	check_function("exp", gs_exp, exp, -700, 700);
	check_function("expm1", gs_expm1, expm1, -40, 40);
	check(gs_log1p(-1) == -INFINITY && gs_expm1(-INFINITY) == -1 &&
			  gs_exp(1000) == INFINITY && gs_log(0x1p-1074) < -744,
		  "the ends of the functions' domains");

	check(fabs(gs_ziggurat.bottom[GS_LAYERS] - 1) < 1e-12,
		  "the ziggurat's layers reach a height of 1");
	for (int cell = 0; cell < 256; cell++)
		law[cell] = exp(-cell / 16.0) * (cell < 255 ? -expm1(-1 / 16.0) : 1);
	check_law(law, 256, 20000000, exponential_cell, "the exponential law");
}
