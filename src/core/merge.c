/*
 * merge.c
 *		The hypergeometric split between two samples.
 */
#include "core/merge.h"

/*
 * How many items two random subsets of the total have in common.  We draw the
 * smaller one item by item.
 */
static int64_t
hypergeometric(GsRng *rng, int64_t total, int64_t first, int64_t second)
{
	int64_t smaller = first < second ? first : second;
	int64_t larger = first < second ? second : first;
	int64_t common = 0;

	for (int64_t drawn = 0; drawn < smaller; drawn++)
	{
		gs_poll((uint64_t) drawn);
		common += gs_rng_below(rng, total - drawn) < larger - common;
	}
	return common;
}

void
gs_merge_init(GsMerge *merge, GsReservoir *reservoir, int64_t offered,
			  int64_t population)
{
	int64_t total = gs_reservoir_seen(reservoir) + population;

	merge->rng = &reservoir->rng;
	merge->offered = offered;
	merge->target = reservoir->capacity < total ? reservoir->capacity : total;
	merge->size = merge->target -
				  hypergeometric(merge->rng, total, merge->target, population);
	gs_reservoir_set_seen(reservoir, total);
}

bool
gs_merge_next(GsMerge *merge, int64_t *source, int64_t *slot)
{
	if (merge->size == merge->target)
		return false;
	*source = gs_rng_below(merge->rng, merge->offered--);
	*slot = gs_rng_below(merge->rng, ++merge->size);
	return true;
}
