/*
 * XXH64 against the reference library, and its fractions' uniformity.
 */
#include <xxhash.h>

#include "check.h"
#include "core/hash.h"

static double law[MAX_CELLS];
static bool over_seeds;

static void
check_against_library(void)
{
	unsigned char bytes[1 + 300];
	int wrong = 0;
	GsRng rng;

	gs_rng_init(&rng, 1);
	for (size_t length = 0; length < sizeof(bytes); length++)
		for (int trial = 0; trial < 20; trial++)
		{
			uint64_t seed = trial < 2 ? (uint64_t) -trial : gs_rng_next(&rng);

			for (size_t i = 0; i < sizeof(bytes); i++)
				bytes[i] = (unsigned char) gs_rng_next(&rng);
			wrong += gs_hash_bytes(bytes + 1, length, seed) !=
					 XXH64(bytes + 1, length, seed);
		}
	check(wrong == 0, "strings of every length up to 300 bytes");

	for (int trial = 0; trial < 10000; trial++)
	{
		uint64_t number = gs_rng_next(&rng);
		uint64_t seed = gs_rng_next(&rng);

		for (int i = 0; i < 8; i++)
			bytes[i] = (unsigned char) (number >> 8 * i);
		wrong += gs_hash_number(number, seed) != XXH64(bytes, 8, seed);
	}
	check(wrong == 0, "numbers");
	check(gs_hash_fraction(0) == 0 && gs_hash_fraction(UINT64_MAX) < 1,
		  "fractions are in [0, 1)");
}

/* A multiplicative hash is uniform, but neighbours are a fixed step apart. */
static int
part_of(uint64_t number, int parts, bool biased)
{
	uint64_t hash =
		over_seeds ? gs_hash_number(7, number) : gs_hash_number(number, 0);

	return (int) (parts *
				  gs_hash_fraction(biased ? number * GS_WEYL_STEP : hash));
}

static int
single(uint64_t number, bool biased)
{
	return part_of(number, biased ? 1000 : 1024, false);
}

static int
triple(uint64_t number, bool biased)
{
	return (part_of(3 * number, 16, biased) * 16 +
			part_of(3 * number + 1, 16, biased)) *
			   16 +
		   part_of(3 * number + 2, 16, biased);
}

void
run_tests(void)
{
	check_against_library();
	uniform_law(law, MAX_CELLS);
	for (int i = 0; i < 2; i++)
	{
		over_seeds = i == 1;
		check_law(law, 1024, 1000000, single, "uniform over consecutive %s",
				  over_seeds ? "seeds" : "keys");
		check_law(law, 4096, 1000000, triple,
				  "independent over consecutive %s",
				  over_seeds ? "seeds" : "keys");
	}
}
