/*
 * merge.h
 *		Adds a uniform sample of another population to a reservoir.
 *
 * A uniform sample of the union takes a hypergeometric number of items from
 * each side.  (A coin for each slot would give single items the right
 * probability, but not pairs.)  The reservoir is in random order, so its share
 * is a prefix.  The other sample may be in any order, so its share is picked
 * at random.  The work is in proportion to the other sample alone.
 */
#ifndef GS_MERGE_H
#define GS_MERGE_H

#include "core/reservoir.h"

typedef struct GsMerge
{
	GsRng *rng;
	int64_t size;	 /* values in the reservoir's array */
	int64_t target;	 /* and how many it will have */
	int64_t offered; /* values of the other sample not yet taken */
} GsMerge;

/*
 * The other sample must hold at least min(capacity, population) values, and
 * the populations' sum must fit in 64 bits.  After this call, the caller cuts
 * the reservoir's array down to merge->size.
 */
extern void gs_merge_init(GsMerge *merge, GsReservoir *reservoir,
						  int64_t offered, int64_t population);

/*
 * Returns false when the merge is complete.  Otherwise the caller takes value
 * number *source out of the other sample, filling the hole with the value at
 * merge->offered, and puts it in *slot, whose holder moves to the end.
 */
extern bool gs_merge_next(GsMerge *merge, int64_t *source, int64_t *slot);

#endif /* GS_MERGE_H */
