/*
 * The bucket walk and the tree of partial sums.
 */
#include <gsl/gsl_sf_gamma.h>

#include "check.h"
#include "core/bucket_tree.h"
#include "core/bucket_walk.h"

#define BUCKETS 6
#define DRAWS 4
#define CELLS (BUCKETS * BUCKETS * BUCKETS * BUCKETS)
#define MAX_BUCKETS 256

static double law[MAX_CELLS];
static const int64_t *sizes;
static int64_t total;
static int64_t starts[MAX_BUCKETS + GS_WALK_STRIDE];

/* The buckets drawn, as digits.  The bias is the geometric approximation. */
static int
walk_cell(uint64_t seed, bool biased)
{
	GsBucketWalk walk;
	int cell = 0;

	gs_bucket_walk_init(&walk, starts, sizes, BUCKETS, DRAWS,
						biased ? GS_SEQUENTIAL_GEOMETRIC : GS_SEQUENTIAL_D,
						seed);
	while (gs_bucket_walk_next(&walk) != 0)
		cell = cell * BUCKETS + (int) walk.bucket;
	return cell;
}

/* The biased sampler puts each item back. */
static int
tree_cell(uint64_t seed, bool biased)
{
	int64_t sums[8];
	GsBucketTree tree;
	int cell = 0;

	for (uint64_t draw = 0; draw < DRAWS; draw++)
	{
		if (draw == 0 || biased)
			gs_bucket_tree_init(&tree, sums, sizes, BUCKETS,
								gs_key(seed, draw));
		cell = cell * BUCKETS + (int) gs_bucket_tree_next(&tree);
	}
	return cell;
}

/*
 * In draw order, a cell's weight is the number of ways to pick its items.  In
 * ascending order, that gives the multivariate hypergeometric law.
 */
static double
cell_weight(int cell, bool ascending)
{
	unsigned taken[BUCKETS] = {0};
	int later = BUCKETS;
	double weight = 1;

	for (int draw = 0; draw < DRAWS; draw++, cell /= BUCKETS)
	{
		if (ascending && cell % BUCKETS > later)
			return 0;
		later = cell % BUCKETS;
		taken[later]++;
	}
	for (int bucket = 0; bucket < BUCKETS; bucket++)
	{
		if (taken[bucket] > sizes[bucket])
			return 0;
		weight *= gsl_sf_choose((unsigned) sizes[bucket], taken[bucket]) *
				  (ascending ? 1 : gsl_sf_fact(taken[bucket]));
	}
	return weight;
}

static void
check_laws(const int64_t *which, int64_t sum)
{
	sizes = which;
	total = sum;
	for (int cell = 0; cell < CELLS; cell++)
		law[cell] = cell_weight(cell, true);
	check_law(law, CELLS, 300000, walk_cell, "walk: counts among %d items",
			  (int) sum);
	for (int cell = 0; cell < CELLS; cell++)
		law[cell] = cell_weight(cell, false);
	check_law(law, CELLS, 1000000, tree_cell,
			  "tree: draw order among %d items", (int) sum);
}

static bool
walk_is_well_formed(int64_t buckets, int64_t count, GsSequentialMethod method,
					uint64_t seed)
{
	GsBucketWalk walk;
	int64_t last_bucket = 0;
	int64_t last_item = 0;
	int64_t returned = 0;
	int64_t item;

	gs_bucket_walk_init(&walk, starts, sizes, buckets, count, method, seed);
	while ((item = gs_bucket_walk_next(&walk)) != 0)
	{
		if (item < 1 || item > sizes[walk.bucket] ||
			walk.bucket < last_bucket ||
			(walk.bucket == last_bucket && item <= last_item))
			return false;
		last_bucket = walk.bucket;
		last_item = item;
		returned++;
	}
	return returned == (count < total ? count : total);
}

/* No bucket gives more items than it has. */
static bool
tree_is_well_formed(int64_t buckets, uint64_t seed)
{
	int64_t sums[MAX_BUCKETS];
	int64_t taken[MAX_BUCKETS] = {0};
	GsBucketTree tree;

	gs_bucket_tree_init(&tree, sums, sizes, buckets, seed);
	if (tree.remaining != total)
		return false;
	for (int draw = 0; draw < 300 && tree.remaining > 0; draw++)
	{
		int64_t bucket = gs_bucket_tree_next(&tree);

		if (bucket >= buckets || ++taken[bucket] > sizes[bucket])
			return false;
	}
	return true;
}

static void
check_properties(void)
{
	static int64_t random_sizes[MAX_BUCKETS];
	bool walks = true;
	bool trees = true;
	GsRng rng;

	gs_rng_init(&rng, 1);
	sizes = random_sizes;
	for (uint64_t seed = 0; seed < 10000; seed++)
	{
		int64_t buckets = gs_rng_below(&rng, MAX_BUCKETS + 1);
		int64_t limit = seed % 2 ? 4 : INT64_MAX / MAX_BUCKETS;
		int64_t count = gs_rng_below(&rng, 120);

		total = 0;
		for (int64_t i = 0; i < buckets; i++)
		{
			random_sizes[i] = any_magnitude(&rng) % limit;
			total += random_sizes[i];
		}
		walks &=
			walk_is_well_formed(buckets, count, GS_SEQUENTIAL_D, seed) &&
			walk_is_well_formed(buckets, count, GS_SEQUENTIAL_GEOMETRIC, seed);
		trees &= tree_is_well_formed(buckets, seed);
	}
	check(walks, "walk: right count, ascending, distinct, within each bucket");
	check(trees, "tree: never overdraws a bucket");
}

void
run_tests(void)
{
	static const int64_t few[BUCKETS] = {0, 3, 1, 0, 5, 2};
	static const int64_t many[BUCKETS] = {2, 30, 0, 9, 29, 0};

	check_laws(few, 11);
	check_laws(many, 70);
	check_properties();
}
