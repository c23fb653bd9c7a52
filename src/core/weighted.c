/*
 * weighted.c
 *		The weighted reservoir's keys and heap.
 */
#include <stddef.h>

#include "core/exponential.h"
#include "core/portable_math.h"
#include "core/weighted.h"

void
gs_weighted_init(GsWeighted *reservoir, int64_t capacity, uint64_t key)
{
	gs_rng_init(&reservoir->rng, key);
	reservoir->capacity = capacity;
	reservoir->size = 0;
	reservoir->heap = NULL;
	/* Every item enters while there is room, and none if there never is. */
	reservoir->root_time = 0;
	reservoir->budget = capacity > 0 ? -1 : 1;
}

void
gs_heap_push(GsWeightedEntry *heap, int64_t size, GsWeightedEntry entry)
{
	int64_t hole = size;

	while (hole > 0 && heap[(hole - 1) / 2].key < entry.key)
	{
		heap[hole] = heap[(hole - 1) / 2];
		hole = (hole - 1) / 2;
	}
	heap[hole] = entry;
}

void
gs_heap_replace_largest(GsWeightedEntry *heap, int64_t size,
						GsWeightedEntry entry)
{
	int64_t hole = 0;

	for (int64_t child = 1; child < size; child = 2 * hole + 1)
	{
		if (child + 1 < size && heap[child + 1].key > heap[child].key)
			child++;
		if (heap[child].key <= entry.key)
			break;
		heap[hole] = heap[child];
		hole = child;
	}
	heap[hole] = entry;
}

int64_t
gs_weighted_insert(GsWeighted *reservoir, double key)
{
	GsWeightedEntry entry = {key, GS_NOT_KEPT};

	if (reservoir->size < reservoir->capacity)
	{
		entry.slot = reservoir->size;
		gs_heap_push(reservoir->heap, reservoir->size++, entry);
	}
	else if (reservoir->size > 0 && key < reservoir->heap[0].key)
	{
		entry.slot = reservoir->heap[0].slot;
		gs_heap_replace_largest(reservoir->heap, reservoir->size, entry);
	}

	if (reservoir->size == reservoir->capacity && reservoir->size > 0)
	{
		reservoir->root_time = gs_exp(reservoir->heap[0].key / 2);
		reservoir->budget = gs_exponential(&reservoir->rng);
	}
	return entry.slot;
}

int64_t
gs_weighted_next(GsWeighted *reservoir, double weight)
{
	double chance = 1;
	double exponential;

	/* Invert the exponential's law, given that the item rings before T. */
	if (reservoir->size == reservoir->capacity)
		chance =
			-gs_expm1(-weight * reservoir->root_time * reservoir->root_time);
	exponential = -gs_log1p(-chance * gs_rng_uniform(&reservoir->rng));
	return gs_weighted_insert(reservoir, gs_log(exponential) - gs_log(weight));
}

void
gs_weighted_sort(GsWeightedEntry *heap, int64_t size)
{
	while (--size > 0)
	{
		GsWeightedEntry largest = heap[0];

		gs_poll((uint64_t) size);
		gs_heap_replace_largest(heap, size, heap[size]);
		heap[size] = largest;
	}
}
