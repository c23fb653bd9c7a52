/*
 * Prints a digest of what each sampler gives for fixed seeds.  Two processors
 * that print the same have the same seeded results.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/alias.h"
#include "core/bucket_tree.h"
#include "core/bucket_walk.h"
#include "core/hash.h"
#include "core/ladder.h"
#include "core/merge.h"
#include "core/page_stream.h"
#include "core/poisson.h"
#include "core/proportional.h"

#define SEEDS 300
#define DRAWS 500
#define BUCKETS 64

static uint64_t digest;

static void
note(int64_t value)
{
	digest = gs_key(digest, (uint64_t) value);
}

static void
note_real(double value)
{
	int64_t bits;

	memcpy(&bits, &value, sizeof(bits));
	note(bits);
}

/* From about 2^-40 up to 1. */
static double
any_fraction(GsRng *rng)
{
	int exponent = (int) gs_rng_below(rng, 41);

	return ldexp(gs_rng_uniform(rng), -exponent);
}

static void
bernoulli(GsRng *rng, uint64_t key)
{
	GsBernoulli sampler;

	gs_bernoulli_init(&sampler, gs_rate(any_fraction(rng)), key);
	for (int i = 0; i < DRAWS; i++)
		note((int64_t) gs_bernoulli_next(&sampler));
}

static void
pages(GsRng *rng, uint64_t key)
{
	double fraction = sqrt(sqrt(any_fraction(rng)));
	GsPageDesign design;
	GsPageStream stream;
	GsPageVisit visit;

	gs_page_design_init(&design, fraction, 291, key);
	gs_page_design_bound(&design, fraction, 60);
	gs_page_stream_init(&stream, &design, 0, 300);
	while (gs_page_stream_next(&stream, &visit))
	{
		GsSlotStream slots;
		uint32_t slot;

		gs_slot_stream_init(&slots, &design, visit);
		while ((slot = gs_slot_stream_next(&slots, 90)) != 0)
			note(visit.page * 512 + slot);
	}

	gs_page_design_init(&design, fraction, 1, key);
	gs_page_design_spread(&design, fraction);
	gs_page_stream_init(&stream, &design, 0, 300);
	while (gs_page_stream_next(&stream, &visit))
		note(visit.page);
}

static void
ladder(GsRng *rng, uint64_t key)
{
	GsLadder rungs;
	double rate;

	gs_ladder_init(&rungs, 1 + (int64_t) key * 1000);
	while ((rate = gs_ladder_next(&rungs, (int64_t) (rungs.covered * 1e9 *
													 gs_rng_uniform(rng)))) >
		   0)
		note_real(rate);
}

static void
poisson(GsRng *rng, uint64_t key)
{
	GsCopies copies;
	GsPoisson sampler;
	int64_t count;

	gs_copies_init(&copies, 1000 * any_fraction(rng));
	gs_poisson_init(&sampler, &copies, key);
	for (int i = 0; i < DRAWS; i++)
	{
		note((int64_t) gs_poisson_next(&sampler, &count));
		note(count);
	}
}

static void
sequential(GsRng *rng, uint64_t key)
{
	const GsSequentialMethod methods[] = {GS_SEQUENTIAL_D, GS_SEQUENTIAL_A,
										  GS_SEQUENTIAL_S};
	double most = key % 3 == 0 ? 9e18 : 1e5;
	GsSequential sampler;

	gs_sequential_init(&sampler, DRAWS + (int64_t) (most * any_fraction(rng)),
					   DRAWS, methods[key % 3], key);
	for (int i = 0; i < DRAWS; i++)
		note(gs_sequential_next(&sampler));
}

static void
reservoir(GsRng *rng, uint64_t key)
{
	int64_t k = 1 + gs_rng_below(rng, 50);
	GsReservoir sampler;
	GsMerge merge;
	int64_t source;
	int64_t slot;

	gs_reservoir_init(&sampler, k, (GsReservoirMethod) (key % 3), key);
	for (int i = 0; i < 20 * DRAWS; i++)
		note(gs_reservoir_next(&sampler));
	gs_merge_init(&merge, &sampler, k, k + gs_rng_below(rng, 100000));
	while (gs_merge_next(&merge, &source, &slot))
		note(source * 64 + slot);
}

static void
weighted(GsRng *rng, uint64_t key)
{
	GsWeightedEntry heap[BUCKETS];
	GsWeighted sampler;

	gs_weighted_init(&sampler, BUCKETS, key);
	sampler.heap = heap;
	for (int i = 0; i < 20 * DRAWS; i++)
	{
		double weight = any_fraction(rng);

		if (!gs_weighted_skip(&sampler, weight))
			note(gs_weighted_next(&sampler, weight));
	}
	note_real(heap[0].key);
}

static void
proportional(GsRng *rng, uint64_t key)
{
	GsWeightedEntry entries[BUCKETS];
	GsProportional sampler;

	gs_proportional_init(&sampler, BUCKETS, key);
	sampler.entries = entries;
	for (int i = 0; i < 20 * DRAWS; i++)
		note(gs_proportional_next(
			&sampler, ldexp(any_fraction(rng), (int) key * 6 - 790)));
	note_real(gs_proportional_threshold(&sampler));
}

static void
buckets(GsRng *rng, uint64_t key)
{
	int64_t sizes[BUCKETS];
	double weights[BUCKETS];
	int64_t starts[BUCKETS + GS_WALK_STRIDE];
	int64_t sums[2 * BUCKETS];
	GsAliasColumn columns[BUCKETS];
	GsBucketWalk walk;
	GsBucketTree tree;
	GsAlias table;

	for (int i = 0; i < BUCKETS; i++)
	{
		weights[i] = any_fraction(rng);
		sizes[i] = 10 + (int64_t) (1e12 * weights[i]);
	}
	gs_bucket_walk_init(&walk, starts, sizes, BUCKETS, DRAWS,
						key % 2 ? GS_SEQUENTIAL_D : GS_SEQUENTIAL_GEOMETRIC,
						key);
	gs_bucket_tree_init(&tree, sums, sizes, BUCKETS, key);
	gs_alias_init(&table, columns, weights, BUCKETS, key);
	for (int i = 0; i < DRAWS; i++)
	{
		note(gs_bucket_walk_next(&walk));
		note((int64_t) gs_bucket_tree_next(&tree));
		note(gs_alias_next(&table));
	}
}

static void
hash(GsRng *rng, uint64_t key)
{
	char bytes[SEEDS];

	for (int i = 0; i < SEEDS; i++)
		bytes[i] = (char) gs_rng_next(rng);
	note_real(gs_hash_fraction(gs_hash_bytes(bytes, key, key)));
	note_real(gs_hash_fraction(gs_hash_number(gs_rng_next(rng), key)));
}

static void
print_digest(const char *name, void (*run)(GsRng *rng, uint64_t key))
{
	GsRng rng;

	digest = 0;
	gs_rng_init(&rng, 1);
	for (uint64_t key = 0; key < SEEDS; key++)
		run(&rng, key);
	printf("%s %016" PRIx64 "\n", name, digest);
}

int
main(void)
{
	gs_exponential_build_layers();
	print_digest("bernoulli", bernoulli);
	print_digest("pages", pages);
	print_digest("ladder", ladder);
	print_digest("poisson", poisson);
	print_digest("sequential", sequential);
	print_digest("reservoir", reservoir);
	print_digest("weighted", weighted);
	print_digest("proportional", proportional);
	print_digest("buckets", buckets);
	print_digest("hash", hash);
	return 0;
}
