/*
 * bucket_walk.c
 *		Lays the buckets end to end.
 */
#include "core/bucket_walk.h"

void
gs_bucket_walk_init(GsBucketWalk *walk, int64_t *starts, const int64_t *sizes,
					int64_t buckets, int64_t count, GsSequentialMethod method,
					uint64_t key)
{
	int64_t total = 0;

#pragma GCC unroll 4
	for (int64_t i = 0; i < buckets; i++)
	{
		starts[i] = total;
		total += sizes[i];
	}
	for (int64_t i = 0; i < GS_WALK_STRIDE; i++)
		starts[buckets + i] = total;

	gs_sequential_init(&walk->positions, total, count, method, key);
	walk->starts = starts;
	walk->stride = starts;
	walk->bucket = 0;
}
