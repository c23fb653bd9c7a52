/*
 * proportional.c
 *		One step of VarOpt.
 */
#include <math.h>

#include "core/proportional.h"

/* Totals up to this cannot overflow, even when multiplied by a count. */
#define MAX_TOTAL 0x1p900

/* Applied once, it brings any weight far below the maximum. */
#define REDUCED_SCALE 0x1p-200

void
gs_proportional_init(GsProportional *sample, int64_t capacity, uint64_t key)
{
	*sample = (GsProportional){.scale = 1, .capacity = capacity};
	gs_rng_init(&sample->rng, key);
}

/* Kahan's summation, as the sum may have billions of terms. */
static inline void
add_light(GsProportional *sample, double weight)
{
	double term = weight - sample->light_error;
	double total = sample->light_total + term;

	sample->light_error = (total - sample->light_total) - term;
	sample->light_total = total;
}

/*
 * For when the light items' total gets near overflow.  A weight that vanishes
 * on this scale is less than 2^-1700 of that total.
 */
static void
reduce_scale(GsProportional *sample)
{
	sample->scale = REDUCED_SCALE;
	sample->light_total *= REDUCED_SCALE;
	sample->light_error *= REDUCED_SCALE;
	for (int64_t i = 0; i < sample->size; i++)
	{
		gs_poll((uint64_t) i);
		sample->entries[i].key *= REDUCED_SCALE;
	}
}

static inline double
lightest_heavy(const GsProportional *sample)
{
	return sample->heavy > 0 ? -sample->entries[0].key : INFINITY;
}

/* Moves the lightest heavy item to just after the heap. */
static void
demote(GsProportional *sample)
{
	GsWeightedEntry *entries = sample->entries;
	GsWeightedEntry lightest = entries[0];

	gs_poll((uint64_t) --sample->heavy);
	gs_heap_replace_largest(entries, sample->heavy, entries[sample->heavy]);
	entries[sample->heavy] = lightest;
}

/*
 * Raises the threshold to that of the kept items and a new one.  Returns
 * whether the new one is light.  Its weight may be rescaled.
 */
static bool
raise_threshold(GsProportional *sample, double *weight)
{
	double light = sample->light_count;
	bool is_light = false;

	for (;;)
	{
		bool take_new = !is_light && *weight <= lightest_heavy(sample);
		double next = take_new ? *weight : lightest_heavy(sample);

		/* With it, the threshold would be (total + next) / light. */
		if (next == INFINITY || (light - 1) * next > sample->light_total)
			break;
		if (sample->scale == 1 && sample->light_total + next > MAX_TOTAL)
		{
			reduce_scale(sample);
			*weight *= REDUCED_SCALE;
			continue;
		}
		if (!take_new)
			demote(sample);
		is_light |= take_new;
		add_light(sample, next);
		light++;
	}
	sample->light_count = light - 1;
	return is_light;
}

static inline double
chance_to_go(const GsProportional *sample, double weight)
{
	return 1 - weight * sample->light_count / sample->light_total;
}

/*
 * The entries from "heavy" up to "old" have just become light, and each has a
 * chance of its own.  The older ones all have the same.
 */
static int64_t
choose_victim(GsProportional *sample, int64_t old, double left)
{
	for (int64_t i = sample->heavy; i < old; i++)
	{
		left -= chance_to_go(sample, -sample->entries[i].key);
		if (left < 0)
			return i;
	}

	/* Without older ones, only rounding can bring us here. */
	if (old == sample->size)
		return old - 1;
	return old + gs_rng_below(&sample->rng, sample->size - old);
}

static __attribute__((noinline)) int64_t
displace(GsProportional *sample, double weight)
{
	GsWeightedEntry *entries = sample->entries;
	int64_t old = sample->heavy;
	bool is_light = raise_threshold(sample, &weight);
	double left = gs_rng_uniform(&sample->rng);
	int64_t victim;
	int64_t slot;

	if (is_light)
		left -= chance_to_go(sample, weight);
	if (left < 0)
		return GS_NOT_KEPT;

	/* A light item needs no key, so a light newcomer just takes the slot. */
	victim = choose_victim(sample, old, left);
	slot = entries[victim].slot;
	if (!is_light)
	{
		entries[victim] = entries[sample->heavy];
		gs_heap_push(entries, sample->heavy++,
					 (GsWeightedEntry){-weight, slot});
	}
	return slot;
}

static inline int64_t
offer(GsProportional *sample, double weight)
{
	double total = sample->light_total + weight;
	double count = sample->light_count;

	/* In a long stream, nearly every item is light and overtakes no other. */
	if (gs_likely(count > 0 && total <= MAX_TOTAL && weight * count <= total &&
				  total < count * lightest_heavy(sample)))
	{
		add_light(sample, weight);
		if (gs_likely(gs_rng_uniform(&sample->rng) >= weight * count / total))
			return GS_NOT_KEPT;
		return sample
			->entries[sample->heavy +
					  gs_rng_below(&sample->rng, sample->size - sample->heavy)]
			.slot;
	}

	if (sample->size < sample->capacity)
	{
		gs_heap_push(sample->entries, sample->heavy++,
					 (GsWeightedEntry){-weight, sample->size});
		return sample->size++;
	}
	if (sample->capacity > 0)
		return displace(sample, weight);

	/* With no room at all, the threshold is infinite whatever the total. */
	sample->light_total = 1;
	return GS_NOT_KEPT;
}

int64_t
gs_proportional_next(GsProportional *sample, double weight)
{
	return weight > 0 ? offer(sample, weight * sample->scale) : GS_NOT_KEPT;
}

int64_t
gs_proportional_merge(GsProportional *sample, const GsProportional *other,
					  int64_t position)
{
	double weight = position < other->heavy
						? -other->entries[position].key
						: other->light_total / other->light_count;

	if (other->scale < sample->scale)
		reduce_scale(sample);
	return offer(sample, weight * (sample->scale / other->scale));
}

double
gs_proportional_threshold(const GsProportional *sample)
{
	if (sample->light_count == 0)
		return sample->light_total > 0 ? INFINITY : 0;
	return sample->light_total / sample->light_count / sample->scale;
}
