/*
 * bucket_walk.h
 *		Chooses k distinct items from buckets of known sizes (Startin, 2020).
 *
 * With the buckets laid end to end, this is a sequential sample of their
 * total.  Its positions ascend, so one walk along the buckets places them all.
 */
#ifndef GS_BUCKET_WALK_H
#define GS_BUCKET_WALK_H

#include "core/sequential.h"

/* The walk moves this many buckets at a time, and searches among them. */
#define GS_WALK_STRIDE 64

typedef struct GsBucketWalk
{
	GsSequential positions;
	const int64_t *starts; /* the number of items before each bucket */
	const int64_t *stride; /* the first start of the stride reached */
	int64_t bucket;		   /* the one reached, from 0 */
} GsBucketWalk;

/*
 * The sum of the sizes must fit in 64 bits, and starts must have room for
 * buckets + GS_WALK_STRIDE elements.
 */
extern void gs_bucket_walk_init(GsBucketWalk *walk, int64_t *starts,
								const int64_t *sizes, int64_t buckets,
								int64_t count, GsSequentialMethod method,
								uint64_t key);

/* Moves on by up to three steps, to the last start before the position. */
static inline const int64_t *
gs_walk_advance(const int64_t *start, int64_t step, int64_t position)
{
	return start +
		   step * ((start[step] < position) + (start[2 * step] < position) +
				   (start[3 * step] < position));
}

/* The next item's position in walk->bucket, from 1, or 0 after the last. */
static inline int64_t
gs_bucket_walk_next(GsBucketWalk *walk)
{
	int64_t position = gs_sequential_next(&walk->positions);
	const int64_t *start = walk->stride;

	if (position == 0)
		return 0;

	/*
	 * A loop over single buckets would end in a mispredicted branch.  Starting
	 * each search at the stride's edge keeps it from waiting for the last.
	 */
	while (start[GS_WALK_STRIDE] < position)
		start += GS_WALK_STRIDE;
	walk->stride = start;
	start = gs_walk_advance(start, GS_WALK_STRIDE / 4, position);
	start = gs_walk_advance(start, GS_WALK_STRIDE / 16, position);
	start = gs_walk_advance(start, 1, position);

	walk->bucket = start - walk->starts;
	return position - *start;
}

#endif /* GS_BUCKET_WALK_H */
