/*
 * cutoff.h
 *		Tells which of a stream of keys can be among its n smallest.
 *
 * A heap holds the n smallest so far.  Of N keys in random order, about
 * n (1 + ln(N / n)) get into it.
 */
#ifndef GS_CUTOFF_H
#define GS_CUTOFF_H

#include "core/core.h"

typedef struct GsCutoff
{
	int64_t count;
	double keys[]; /* the greatest first; the caller makes room for n */
} GsCutoff;

/* A key that ties with the nth is admitted. */
static inline bool
gs_cutoff_admits(GsCutoff *cutoff, int64_t n, double key)
{
	double *heap = cutoff->keys;
	int64_t hole = 0;

	if (cutoff->count < n)
	{
		for (hole = cutoff->count++; hole > 0 && heap[(hole - 1) / 2] < key;
			 hole = (hole - 1) / 2)
			heap[hole] = heap[(hole - 1) / 2];
		heap[hole] = key;
		return true;
	}
	if (gs_likely(key > heap[0]))
		return false;

	for (int64_t child = 1; child < n; child = 2 * hole + 1)
	{
		child += child + 1 < n && heap[child + 1] > heap[child];
		if (heap[child] <= key)
			break;
		heap[hole] = heap[child];
		hole = child;
	}
	heap[hole] = key;
	return true;
}

#endif /* GS_CUTOFF_H */
