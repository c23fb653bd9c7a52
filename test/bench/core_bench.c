/*
 * core_bench.c
 *		Times the algorithms in memory.
 *
 * Prints "section, case, contender, milliseconds" for every run, which
 * harness.sql turns into medians and ratios.  The contenders of a case take
 * turns.  All of them write their results to the same small ring.
 */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "core/bucket_tree.h"
#include "core/bucket_walk.h"
#include "core/poisson.h"
#include "core/reservoir.h"

#define ROUNDS 21
#define ITEMS 20000000
#define RING 1024
#define MAX_BUCKETS 8192
#define REPEATS 100

#define lengthof(array) ((int) (sizeof(array) / sizeof((array)[0])))

typedef struct Case
{
	double rate;
	int64_t population;
	int64_t count;
} Case;

typedef struct Contender
{
	const char *name;
	void (*run)(Case test, int method, uint64_t seed);
	int method;
} Contender;

/* Not static, so that the compiler has to assume that someone reads them. */
uint32_t ring[RING];
uint32_t ring_counts[RING];

static int64_t sizes[MAX_BUCKETS];
static int64_t sums[MAX_BUCKETS + GS_WALK_STRIDE];

static void
coin_branching(Case test, int method, uint64_t seed)
{
	uint64_t cutoff = gs_cutoff(test.rate);
	uint64_t kept = 0;
	GsRng rng;

	gs_rng_init(&rng, seed);
	for (uint32_t item = 1; item <= ITEMS; item++)
		if (gs_rng_next(&rng) < cutoff)
			ring[kept++ % RING] = item;
}

static void
coin_branch_free(Case test, int method, uint64_t seed)
{
	uint64_t cutoff = gs_cutoff(test.rate);
	uint64_t kept = 0;
	GsRng rng;

	gs_rng_init(&rng, seed);
	for (uint32_t item = 1; item <= ITEMS; item++)
	{
		ring[kept % RING] = item;
		kept += gs_rng_next(&rng) < cutoff;
	}
}

enum
{
	AS_SHIPPED,
	FORCE_GAPS,
	FORCE_COINS
};

static void
bernoulli(Case test, int method, uint64_t seed)
{
	GsRate rate = gs_rate(test.rate);
	GsBernoulli sampler;
	uint64_t kept = 0;
	uint64_t item;

	if (method != AS_SHIPPED)
		rate.cutoff = method == FORCE_COINS ? gs_cutoff(test.rate) : 0;
	gs_bernoulli_init(&sampler, rate, seed);
	while ((item = gs_bernoulli_next(&sampler)) <= ITEMS)
		ring[kept++ % RING] = (uint32_t) item;
}

/* above[i] is the cutoff for "more than i copies". */
static void
poisson_cutoffs(double rate, uint64_t *above)
{
	GsCopies copies;
	double presence = gs_poisson_presence(rate);

	gs_copies_init(&copies, rate);
	above[0] = gs_cutoff(presence);
	for (int i = 0; i < GS_POISSON_TABLE_SIZE; i++)
		above[i + 1] = (uint64_t) ((double) copies.above[i] * presence);
}

/* Both baselines take one word for each item and invert by table. */
static void
poisson_branching(Case test, int method, uint64_t seed)
{
	uint64_t above[GS_POISSON_TABLE_SIZE + 1];
	uint64_t kept = 0;
	GsRng rng;

	poisson_cutoffs(test.rate, above);
	gs_rng_init(&rng, seed);
	for (uint32_t item = 1; item <= ITEMS; item++)
	{
		uint64_t word = gs_rng_next(&rng);
		uint32_t count = 1;

		if (word >= above[0])
			continue;
		while (word < above[count])
			count++;
		ring[kept % RING] = item;
		ring_counts[kept++ % RING] = count;
	}
}

static void
poisson_branch_free(Case test, int method, uint64_t seed)
{
	uint64_t above[GS_POISSON_TABLE_SIZE + 1];
	uint64_t kept = 0;
	GsRng rng;

	poisson_cutoffs(test.rate, above);
	gs_rng_init(&rng, seed);
	for (uint32_t item = 1; item <= ITEMS; item++)
	{
		uint64_t word = gs_rng_next(&rng);
		uint32_t count =
			1 + (word < above[1]) + (word < above[2]) + (word < above[3]);

		if (gs_unlikely(word < above[4]))
			while (word < above[count])
				count++;
		ring[kept % RING] = item;
		ring_counts[kept % RING] = count;
		kept += word < above[0];
	}
}

static void
poisson(Case test, int method, uint64_t seed)
{
	GsCopies copies;
	GsPoisson sampler;
	uint64_t kept = 0;
	uint64_t item;
	int64_t count;

	gs_copies_init(&copies, test.rate);
	gs_poisson_init(&sampler, &copies, seed);
	while ((item = gs_poisson_next(&sampler, &count)) <= ITEMS)
	{
		ring[kept % RING] = (uint32_t) item;
		ring_counts[kept++ % RING] = (uint32_t) count;
	}
}

/* R as its own tight loop, which is faster than through the reservoir. */
static void
algorithm_r(Case test, int method, uint64_t seed)
{
	GsRng rng;

	gs_rng_init(&rng, seed);
	for (int64_t item = 1; item <= test.population; item++)
	{
		int64_t slot = gs_rng_below(&rng, item);

		if (slot < test.count)
			ring[slot] = (uint32_t) item;
	}
}

/* Items in memory need not be visited, so a gap is crossed in one step. */
static void
reservoir(Case test, int method, uint64_t seed)
{
	GsReservoir sampler;

	gs_reservoir_init(&sampler, test.count, method, seed);
	while (sampler.horizon < test.population)
	{
		uint32_t item = (uint32_t) sampler.horizon + 1;
		int64_t slot;

		sampler.skip = 0;
		slot = gs_reservoir_next(&sampler);
		if (slot != GS_NOT_KEPT)
			ring[slot] = item;
	}
}

static void
sequential(Case test, int method, uint64_t seed)
{
	GsSequential sampler;
	uint64_t kept = 0;
	int64_t item;

	gs_sequential_init(&sampler, test.population, test.count, method, seed);
	while ((item = gs_sequential_next(&sampler)) != 0)
		ring[kept++ % RING] = (uint32_t) item;
}

static void
sequential_at_1e6(Case test, int method, uint64_t seed)
{
	test.population = 1000000;
	sequential(test, method, seed);
}

/* The walk and the tree both start from the bare sizes each time. */
static void
bucket_walk(Case test, int method, uint64_t seed)
{
	for (uint64_t repeat = 0; repeat < REPEATS; repeat++)
	{
		GsBucketWalk walk;
		uint64_t kept = 0;

		gs_bucket_walk_init(&walk, sums, sizes, test.population, test.count,
							method, gs_key(seed, repeat));
		while (gs_bucket_walk_next(&walk) != 0)
			ring[kept++ % RING] = (uint32_t) walk.bucket;
	}
}

static void
bucket_tree(Case test, int method, uint64_t seed)
{
	for (uint64_t repeat = 0; repeat < REPEATS; repeat++)
	{
		GsBucketTree tree;

		gs_bucket_tree_init(&tree, sums, sizes, test.population,
							gs_key(seed, repeat));
		for (int64_t kept = 0; kept < test.count; kept++)
			ring[kept % RING] = (uint32_t) gs_bucket_tree_next(&tree);
	}
}

static double
now_ms(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double) time.tv_sec * 1e3 + (double) time.tv_nsec / 1e6;
}

static void
race(const char *section, const char *label, Case test,
	 const Contender *contenders, int count)
{
	for (uint64_t round = 0; round < ROUNDS; round++)
		for (int i = 0; i < count; i++)
		{
			double start = now_ms();

			contenders[i].run(test, contenders[i].method, round);
			printf("%s\t%s\t%s\t%.6f\n", section, label, contenders[i].name,
				   now_ms() - start);
		}
}

static void
race_rates(const char *section, const double *rates, int rate_count,
		   const Contender *contenders, int count)
{
	for (int i = 0; i < rate_count; i++)
	{
		char label[32];

		snprintf(label, sizeof(label), "%g", rates[i]);
		race(section, label, (Case){.rate = rates[i]}, contenders, count);
	}
}

static void
race_gaps(void)
{
	const double rates[] = {0.001, 0.01, 0.1, 0.5, 0.9};
	const double near_crossing[] = {0.1, 0.15, 0.2, 0.25, 0.3, 0.4};
	const Contender bernoullis[] = {{"coin, branching", coin_branching, 0},
									{"coin, branch-free", coin_branch_free, 0},
									{"ours", bernoulli, AS_SHIPPED}};
	const Contender poissons[] = {
		{"coin, branching", poisson_branching, 0},
		{"coin, branch-free", poisson_branch_free, 0},
		{"ours", poisson, 0}};
	const Contender modes[] = {{"gaps", bernoulli, FORCE_GAPS},
							   {"64 coins", bernoulli, FORCE_COINS}};

	race_rates("bernoulli", rates, lengthof(rates), bernoullis, 3);
	race_rates("poisson", rates, lengthof(rates), poissons, 3);
	race_rates("threshold", near_crossing, lengthof(near_crossing), modes, 2);
}

static void
race_counts(void)
{
	const Contender reservoirs[] = {
		{"R", algorithm_r, 0},
		{"Z", reservoir, GS_RESERVOIR_Z},
		{"geometric", reservoir, GS_RESERVOIR_GEOMETRIC}};
	const Contender sequentials[] = {{"D", sequential, GS_SEQUENTIAL_D},
									 {"A", sequential, GS_SEQUENTIAL_A},
									 {"S", sequential, GS_SEQUENTIAL_S}};
	const Contender flatness[] = {
		{"D", sequential, GS_SEQUENTIAL_D},
		{"D at 1e6", sequential_at_1e6, GS_SEQUENTIAL_D}};

	race("reservoir", "100 of 1e8", (Case){0, 100000000, 100}, reservoirs, 3);
	for (int power = 6; power <= 15; power++)
	{
		Case test = {0, (int64_t) pow(10, power), 10000};
		char label[32];

		snprintf(label, sizeof(label), "10000 of 1e%d", power);
		if (power % 3 == 0 && power > 6)
			race("flat in n", label, test, flatness, 2);
		else if (power <= 8)
			race("sequential", label, test, sequentials, 3);
	}
}

static void
race_buckets(void)
{
	const Contender contenders[] = {
		{"tree", bucket_tree, 0},
		{"walk", bucket_walk, GS_SEQUENTIAL_D},
		{"geometric", bucket_walk, GS_SEQUENTIAL_GEOMETRIC}};
	GsRng rng;

	gs_rng_init(&rng, 1);
	for (int i = 0; i < MAX_BUCKETS; i++)
		sizes[i] = gs_rng_below(&rng, 1000);
	for (int buckets = 4096; buckets <= MAX_BUCKETS; buckets *= 2)
		for (int count = 500; count <= 2000; count *= 2)
		{
			char label[32];

			snprintf(label, sizeof(label), "%d from %d", count, buckets);
			race("buckets", label, (Case){0, buckets, count}, contenders, 3);
		}
}

int
main(void)
{
	gs_exponential_build_layers();
	race_gaps();
	race_counts();
	race_buckets();
	return 0;
}
