/*
 * reservoir.h
 *		Keeps a uniform sample of a stream whose length is not known.
 *
 * The caller owns the array of kept values; this only says where they go.
 *
 * Invariant: the array is a uniform sample of the items seen, in uniformly
 * random order.  While it fills, each item takes a random slot and the slot's
 * holder moves to the end, which is a Fisher-Yates shuffle.  Later items
 * replace a random slot, which favours no order.  So a result can be read at
 * any time, and any prefix of it is a uniform sample too.
 */
#ifndef GS_RESERVOIR_H
#define GS_RESERVOIR_H

#include "core/rng.h"

typedef enum GsReservoirMethod
{
	GS_RESERVOIR_Z,		   /* draws the exact gap */
	GS_RESERVOIR_R,		   /* one variate for each item */
	GS_RESERVOIR_GEOMETRIC /* draws an approximate gap */
} GsReservoirMethod;

typedef struct GsReservoir
{
	int64_t skip;	  /* items to pass over before the next is looked at */
	int64_t capacity; /* k */
	int64_t horizon;  /* items seen, plus skip */
	GsReservoirMethod method;
	bool gap_drawn; /* is the item after the skipped ones sure to be kept? */
	GsRng rng;
} GsReservoir;

#define GS_NOT_KEPT (-1)

extern void gs_reservoir_init(GsReservoir *reservoir, int64_t capacity,
							  GsReservoirMethod method, uint64_t key);

/*
 * Offers an item and returns its slot, or GS_NOT_KEPT.  If the array was not
 * full, the caller moves the slot's holder to the end; otherwise it drops it.
 */
extern int64_t gs_reservoir_next(GsReservoir *reservoir);

/*
 * Passes over an item if it lies in a gap.  If not, it is yet to be
 * offered.
 */
static inline bool
gs_reservoir_skip(GsReservoir *reservoir)
{
	if (gs_unlikely(reservoir->skip == 0))
		return false;
	reservoir->skip--;
	return true;
}

static inline int64_t
gs_reservoir_seen(const GsReservoir *reservoir)
{
	return reservoir->horizon - reservoir->skip;
}

/* Declares that the array now samples this many items. */
extern void gs_reservoir_set_seen(GsReservoir *reservoir, int64_t seen);

#endif /* GS_RESERVOIR_H */
