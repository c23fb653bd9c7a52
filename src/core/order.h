/*
 * order.h
 *		Items in the order of independent uniform keys, one at a time.
 *
 * ORDER BY random() gives every row a uniform key, and sorts.  Here the keys
 * are drawn in ascending order instead, each for an item chosen at random.
 * The items and their keys have the same joint law as after the sort.
 *
 * There are two kinds of item.  "Listed" items are drawn without replacement:
 * the next key is the least of as many uniform variates as there are items
 * left.  "Slots" are too many to keep a list of, so they are drawn with
 * replacement.  Each slot rings at the times of a Poisson process of rate 1,
 * and its key is 1 - exp(-t) for the time t of its first ring.  The caller
 * must ignore a slot that has rung before, if it would matter.
 *
 * After any item, the keys of the items not yet drawn are still independent
 * and uniform above that item's key.  So the caller may stop there, and give
 * them fresh keys in that range.  This is exact on two conditions: the items
 * drawn so far keep their keys, and the decision to stop looks at nothing
 * about the items that are still waiting.
 */
#ifndef GS_ORDER_H
#define GS_ORDER_H

#include <math.h>

#include "core/exponential.h"

/* The greatest key, as the next double is 1. */
#define GS_LAST_KEY (1 - 0x1p-53)

typedef struct GsOrder
{
	GsRng rng;
	int64_t slots;
	int64_t listed;	 /* how many are left */
	double last_key; /* the listed items are those whose keys are below it */

	/* When the next of each kind comes, and when the listed items end. */
	double slot_time;
	double listed_time;
	double end_time;
	double listed_key;
} GsOrder;

typedef struct GsPick
{
	double time;
	bool is_listed;
	int64_t index; /* from 0, among the slots or the listed items left */
} GsPick;

static inline double
gs_time_of_key(double key)
{
	return -log1p(-key);
}

static inline double
gs_key_at_time(double time)
{
	return fmin(-expm1(-time), GS_LAST_KEY);
}

static inline void
gs_order_draw_slot(GsOrder *order)
{
	order->slot_time += gs_exponential(&order->rng) / (double) order->slots;
}

static inline void
gs_order_draw_listed(GsOrder *order)
{
	double least;

	order->listed_time = INFINITY;
	if (order->listed == 0)
		return;
	least = -expm1(-gs_exponential(&order->rng) / (double) order->listed);
	order->listed_key += (order->last_key - order->listed_key) * least;
	order->listed_time = fmin(
		gs_time_of_key(fmin(order->listed_key, GS_LAST_KEY)), order->end_time);
}

/*
 * All keys are above "covered".  The listed items may be a Bernoulli sample,
 * at the rate "kept", of a longer list.  They then stand for its items with
 * the lowest keys, and the order ends at last_key, which is below 1.
 */
static inline void
gs_order_init(GsOrder *order, uint64_t key, double covered, int64_t slots,
			  int64_t listed, double kept)
{
	gs_rng_init(&order->rng, key);
	order->slots = slots;
	order->listed = listed;
	order->last_key = kept < 1 ? covered + kept * (1 - covered) : 1;
	order->end_time = kept < 1 ? gs_time_of_key(order->last_key) : INFINITY;
	order->listed_key = covered;
	gs_order_draw_listed(order);
	order->slot_time = INFINITY;
	if (slots > 0)
	{
		order->slot_time = gs_time_of_key(covered);
		gs_order_draw_slot(order);
	}
}

/* False if no item is left with a key below last_key. */
static inline bool
gs_order_next(GsOrder *order, GsPick *pick)
{
	if (order->listed_time < order->slot_time)
	{
		*pick = (GsPick){order->listed_time, true,
						 gs_rng_below(&order->rng, order->listed--)};
		gs_order_draw_listed(order);
		return true;
	}
	if (!(order->slot_time < order->end_time))
		return false;
	*pick = (GsPick){order->slot_time, false,
					 gs_rng_below(&order->rng, order->slots)};
	gs_order_draw_slot(order);
	return true;
}

#endif /* GS_ORDER_H */
