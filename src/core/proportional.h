/*
 * proportional.h
 *		Keeps k items of a stream, each with probability min(1, weight / t).
 *		This is VarOpt (Cohen, Duffield, Kaplan, Lund and Thorup, 2009).
 *
 * The threshold t makes those probabilities add up to k.  An item heavier than
 * t is kept for sure, and each of the other kept items stands for the weight
 * t.  So t is the total weight of all the light items seen, divided by the
 * number of them that are kept.
 *
 * A new item makes k + 1.  We find the threshold for their adjusted weights,
 * and drop one of them, each with probability 1 - min(1, adjusted weight / t).
 * By induction every item then has the probability it should.  For the same
 * reason, two samples merge by offering one the other's adjusted weights.
 *
 * Weights are compared with t by cross-multiplying, since t itself can be too
 * small or too large for a double.
 */
#ifndef GS_PROPORTIONAL_H
#define GS_PROPORTIONAL_H

#include "core/weighted.h"

typedef struct GsProportional
{
	/* Of all the light items seen, and what rounding has taken from that. */
	double light_total;
	double light_error;
	double light_count; /* of those kept */
	double scale;		/* the weights here are the callers' times this */

	int64_t capacity;
	int64_t size;
	int64_t heavy;

	/*
	 * The caller's memory, with room for one more entry until the sample is
	 * full.  First is a heap of the heavy items, whose keys are their weights
	 * negated, and then come the light ones.
	 */
	GsWeightedEntry *entries;
	GsRng rng;
} GsProportional;

extern void gs_proportional_init(GsProportional *sample, int64_t capacity,
								 uint64_t key);

/*
 * Offers an item of finite weight >= 0.  Returns the slot for its value: a new
 * one at the end, one whose holder is dropped, or GS_NOT_KEPT.
 */
extern int64_t gs_proportional_next(GsProportional *sample, double weight);

/*
 * The same for entry number "position" of another sample.  This one must have
 * items already, or the other's threshold could be lost.
 */
extern int64_t gs_proportional_merge(GsProportional *sample,
									 const GsProportional *other,
									 int64_t position);

/*
 * 0 if every item is kept.  Infinite if k is 0, or if it is past any double.
 */
extern double gs_proportional_threshold(const GsProportional *sample);

#endif /* GS_PROPORTIONAL_H */
