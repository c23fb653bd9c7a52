/*
 * bucket_tree.c
 *		A Fenwick tree that is searched and decremented in one descent.
 *
 * sums[i - 1] is the number of items left in the 2^z buckets that end with the
 * i-th, where z is the number of trailing zero bits in i.
 */
#include "core/bucket_tree.h"

int64_t
gs_bucket_tree_width(int64_t buckets)
{
	int64_t width = 1;

	while (width < buckets)
		width *= 2;
	return width;
}

void
gs_bucket_tree_init(GsBucketTree *tree, int64_t *sums, const int64_t *sizes,
					int64_t buckets, uint64_t key)
{
	int64_t width = gs_bucket_tree_width(buckets);

	for (int64_t i = 0; i < width; i++)
	{
		gs_poll((uint64_t) i);
		sums[i] = i < buckets ? sizes[i] : 0;
	}
	for (int64_t half = 1; half < width; half *= 2)
	{
		gs_call_interrupt_hook();
		for (int64_t i = 2 * half - 1; i < width; i += 2 * half)
			sums[i] += sums[i - half];
	}

	gs_rng_init(&tree->rng, key);
	tree->sums = sums;
	tree->width = width;
	tree->remaining = sums[width - 1];
}

int64_t
gs_bucket_tree_next(GsBucketTree *tree)
{
	int64_t item = gs_rng_below(&tree->rng, tree->remaining--);
	int64_t bucket = 0;

	/* Each turn is a coin toss, so we mask where we might have branched. */
	for (int64_t half = tree->width / 2; half > 0; half /= 2)
	{
		int64_t *left = &tree->sums[bucket + half - 1];
		int64_t on_left = *left;
		int64_t go_left = -(int64_t) (item < on_left);

		*left = on_left + go_left;
		item -= on_left & ~go_left;
		bucket += half & ~go_left;
	}
	return bucket;
}
