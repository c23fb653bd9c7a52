/*
 * bucket_tree.h
 *		Draws from buckets one item at a time, without replacement, with a
 *		tree of partial sums (Lemire, 2020).
 *
 * It is slower than the walk, but gives the order of the draws and need not
 * know their number.
 */
#ifndef GS_BUCKET_TREE_H
#define GS_BUCKET_TREE_H

#include "core/rng.h"

typedef struct GsBucketTree
{
	GsRng rng;
	int64_t *sums;
	int64_t width; /* the buckets, padded with empty ones to a power of 2 */
	int64_t remaining; /* items not yet drawn */
} GsBucketTree;

/* How many elements the sums array needs for this many buckets. */
extern int64_t gs_bucket_tree_width(int64_t buckets);

/* The sum of the sizes must fit in 64 bits. */
extern void gs_bucket_tree_init(GsBucketTree *tree, int64_t *sums,
								const int64_t *sizes, int64_t buckets,
								uint64_t key);

/* The bucket of the next item, from 0.  Some item must remain. */
extern int64_t gs_bucket_tree_next(GsBucketTree *tree);

#endif /* GS_BUCKET_TREE_H */
