/*
 * Uniform reservoirs and their merging.
 */
#include "check.h"
#include "core/merge.h"

#define MAX_KEPT 128

typedef struct Sample
{
	GsReservoir reservoir;
	int64_t kept[MAX_KEPT];
	int64_t size;
} Sample;

static double law[MAX_CELLS];
static int64_t population;
static int64_t capacity;
static int64_t split;
static GsReservoirMethod method;

static void
fill(Sample *sample, int64_t first, int64_t end, GsReservoirMethod how,
	 uint64_t seed)
{
	gs_reservoir_init(&sample->reservoir, capacity, how, seed);
	sample->size = 0;
	memset(sample->kept, 0, (size_t) capacity * sizeof(int64_t));
	for (int64_t item = first; item < end; item++)
	{
		int64_t slot = gs_reservoir_next(&sample->reservoir);

		if (slot == GS_NOT_KEPT)
			continue;
		if (sample->size < capacity)
			sample->kept[sample->size++] = sample->kept[slot];
		sample->kept[slot] = item;
	}
}

/* The sample, in its order, as the digits of a number in base population. */
static int
ordered_cell(const Sample *sample)
{
	int64_t cell = 0;

	for (int64_t i = 0; i < sample->size; i++)
		cell = cell * population + sample->kept[i];
	return (int) cell;
}

/* All cells without a repeated digit are equally likely. */
static int
ordered_law(void)
{
	int cells = (int) pow((double) population, (double) capacity);

	for (int cell = 0; cell < cells; cell++)
	{
		uint64_t used = 0;
		int64_t rest = cell;

		for (int64_t i = 0; i < capacity; i++, rest /= population)
			used |= UINT64_C(1) << (rest % population);
		law[cell] = __builtin_popcountll(used) == capacity;
	}
	return cells;
}

/* The biased sampler is the geometric approximation. */
static int
ordered_sample(uint64_t seed, bool biased)
{
	Sample sample;

	fill(&sample, 0, population, biased ? GS_RESERVOIR_GEOMETRIC : method,
		 seed);
	return ordered_cell(&sample);
}

/* The biased sampler fills its slots in order, as the textbook does. */
static int
short_stream(uint64_t seed, bool biased)
{
	Sample sample;

	fill(&sample, 0, population, method, seed);
	for (int64_t i = 0; biased && i < capacity; i++)
		if (sample.kept[i] < capacity)
			sample.kept[i] = i;
	return ordered_cell(&sample);
}

/* The gap after the item that follows "population" others, capped. */
static int
next_gap(uint64_t seed, bool biased)
{
	GsReservoir reservoir;

	gs_reservoir_init(&reservoir, capacity,
					  biased ? GS_RESERVOIR_GEOMETRIC : GS_RESERVOIR_Z, seed);
	gs_reservoir_set_seen(&reservoir, population - 1);
	gs_reservoir_next(&reservoir);
	return (int) (reservoir.skip < MAX_CELLS ? reservoir.skip : MAX_CELLS - 1);
}

static void
check_gap(int64_t seen, int64_t k, int trials)
{
	double longer = 1;

	population = seen;
	capacity = k;
	for (int gap = 0; gap < MAX_CELLS; gap++)
	{
		law[gap] = longer;
		if (gap < MAX_CELLS - 1)
			law[gap] *= (double) k / (double) (seen + gap + 1);
		longer -= law[gap];
	}
	check_law(law, MAX_CELLS, trials, next_gap, "Z: the gap at t = %d, k = %d",
			  (int) seen, (int) k);
}

/* The largest distance between the two gaps' distribution functions. */
static double
ks_distance(int64_t seen, int64_t k)
{
	double exact = 1;
	double geometric = 1;
	double distance = 0;

	for (int64_t item = seen + 1; geometric > 1e-4; item++)
	{
		exact *= 1 - (double) k / (double) item;
		geometric *= 1 - (double) k / (double) (seen + 1);
		distance = fmax(distance, fabs(exact - geometric));
	}
	return distance;
}

/* The biased sampler is the exact one, here judged by the geometric law. */
static int
geometric_gap(uint64_t seed, bool biased)
{
	return next_gap(seed, !biased);
}

static void
check_geometric_method(void)
{
	double previous = 0.0262;

	population = 220;
	capacity = 10;
	for (int gap = 0; gap < MAX_CELLS; gap++)
		law[gap] = pow(1 - 10.0 / 221, gap);
	check_law(law, MAX_CELLS, 200000, geometric_gap,
			  "geometric: the gap has the law whose distance follows");

	for (int64_t k = 10; k <= 10000; k *= 10)
	{
		double worst = 0;

		for (int64_t seen = 4 * k; seen < 300000 * k; seen *= 2)
			worst = fmax(worst, ks_distance(seen, k));
		check(worst > 0 && worst < previous,
			  "geometric: Kolmogorov-Smirnov distance %.6f at k = %d", worst,
			  (int) k);
		previous = worst;
	}
}

static void
merge_into(Sample *sample, Sample *other)
{
	GsMerge merge;
	int64_t source;
	int64_t slot;

	gs_merge_init(&merge, &sample->reservoir, other->size,
				  gs_reservoir_seen(&other->reservoir));
	sample->size = merge.size;
	while (gs_merge_next(&merge, &source, &slot))
	{
		sample->kept[sample->size++] = sample->kept[slot];
		sample->kept[slot] = other->kept[source];
		other->kept[source] = other->kept[merge.offered];
	}
}

/* Merges three parts, the second of one item.  The bias is a coin a slot. */
static int
merged_sample(uint64_t seed, bool biased)
{
	int64_t middle = split + !biased;
	Sample parts[3];

	fill(&parts[0], 0, split, GS_RESERVOIR_Z, 3 * seed);
	fill(&parts[1], split, middle, GS_RESERVOIR_Z, 3 * seed + 1);
	fill(&parts[2], middle, population, GS_RESERVOIR_Z, 3 * seed + 2);
	if (biased)
	{
		for (int64_t i = 0; i < capacity; i++)
			if (gs_rng_below(&parts[1].reservoir.rng, population) >= split)
				parts[0].kept[i] = parts[2].kept[i];
		parts[0].size = capacity;
		return ordered_cell(&parts[0]);
	}

	/* The other side's order must not matter, so we spoil it. */
	if (parts[2].kept[0] > parts[2].kept[1])
	{
		int64_t first = parts[2].kept[0];

		parts[2].kept[0] = parts[2].kept[1];
		parts[2].kept[1] = first;
	}
	merge_into(&parts[0], &parts[1]);
	merge_into(&parts[0], &parts[2]);
	return ordered_cell(&parts[0]);
}

void
run_tests(void)
{
	GsReservoir reservoir;
	int kept = 0;

	for (method = GS_RESERVOIR_Z; method <= GS_RESERVOIR_R; method++)
	{
		const char *name = method == GS_RESERVOIR_Z ? "Z" : "R";

		/* Z draws gaps from item 22k on, which both of these pass. */
		population = 64;
		for (capacity = 1; capacity <= 2; capacity++)
			check_law(law, ordered_law(), 400000, ordered_sample,
					  "%s: ordered samples of %d from 64", name,
					  (int) capacity);
		population = 5;
		for (capacity = 3; capacity <= 5; capacity += 2)
			check_law(law, ordered_law(), 50000, short_stream,
					  "%s: ordered samples of %d from 5", name,
					  (int) capacity);
	}
	check_gap(22, 1, 1000000);
	check_gap(110, 5, 2000000);
	check_gap(2200, 100, 4000000);
	check_gap(5000, 8, 1000000);
	check_geometric_method();

	population = 9;
	capacity = 3;
	for (split = 1; split <= 5; split += 2)
		check_law(law, ordered_law(), 200000, merged_sample,
				  "merging %d, 1 and %d items", (int) split,
				  (int) (8 - split));

	gs_reservoir_init(&reservoir, 0, GS_RESERVOIR_Z, 1);
	for (int i = 0; i < 100; i++)
		kept += gs_reservoir_next(&reservoir) != GS_NOT_KEPT;
	check(kept == 0 && gs_reservoir_seen(&reservoir) == 100,
		  "a reservoir of 0 counts items and keeps none");
}
