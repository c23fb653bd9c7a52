/*
 * weighted.h
 *		A weighted reservoir with exponential jumps (Efraimidis and Spirakis,
 *		2006).
 *
 * Let each item ring at time E / weight.  The order of ringing is that of
 * draws without replacement in proportion to weight, so the reservoir keeps
 * the k earliest items, and two reservoirs merge by keeping the k earliest of
 * both.  An item's key is the logarithm of its time, which is finite for any
 * positive weight.
 *
 * Once the reservoir is full and its latest time is T, an item enters with
 * probability 1 - e^(-weight T).  So one exponential is a budget from which
 * each item takes weight * T, and the item that exhausts it enters.
 */
#ifndef GS_WEIGHTED_H
#define GS_WEIGHTED_H

#include "core/reservoir.h"

typedef struct GsWeightedEntry
{
	double key;
	int64_t slot; /* where the caller keeps the value */
} GsWeightedEntry;

/*
 * For a heap that has "size" entries before the call, the largest key first.
 */
extern void gs_heap_push(GsWeightedEntry *heap, int64_t size,
						 GsWeightedEntry entry);
extern void gs_heap_replace_largest(GsWeightedEntry *heap, int64_t size,
									GsWeightedEntry entry);

typedef struct GsWeighted
{
	double budget;
	double root_time; /* sqrt(T), for T itself can overflow or vanish */
	int64_t capacity;
	int64_t size;
	GsWeightedEntry *heap; /* the caller's memory; largest key first */
	GsRng rng;
} GsWeighted;

/* Until it is full, the caller keeps room in heap for one more entry. */
extern void gs_weighted_init(GsWeighted *reservoir, int64_t capacity,
							 uint64_t key);

/* Passes over an item of finite weight >= 0, unless it has to enter. */
static inline bool
gs_weighted_skip(GsWeighted *reservoir, double weight)
{
	double left = reservoir->budget -
				  weight * reservoir->root_time * reservoir->root_time;

	if (gs_unlikely(left < 0))
		return weight == 0;
	reservoir->budget = left;
	return true;
}

/*
 * Both return the slot for the value: a new one at the end, one whose holder
 * is dropped, or GS_NOT_KEPT.  The first takes an item that was not skipped,
 * the second an entry of another reservoir.
 */
extern int64_t gs_weighted_next(GsWeighted *reservoir, double weight);
extern int64_t gs_weighted_insert(GsWeighted *reservoir, double key);

/* Sorts a copy of the heap into draw order. */
extern void gs_weighted_sort(GsWeightedEntry *heap, int64_t size);

#endif /* GS_WEIGHTED_H */
