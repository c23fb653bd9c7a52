/*
 * Gaps over pages and slots, and the ladder of rates.
 */
#include "check.h"
#include "core/ladder.h"
#include "core/page_stream.h"

#define HEAP_SLOTS 291
#define LAST_BLOCK UINT64_C(0xFFFFFFFE)

static double law[MAX_CELLS];
static double fraction;
static uint32_t bound;

/*
 * The chosen slots of "pages" pages from first_page on, as a bit mask.  Pages
 * have "slots" slots, of which "rows" are in use.
 */
static int
chosen_mask(const GsPageDesign *design, uint64_t first_page, uint32_t pages,
			uint32_t rows)
{
	GsPageStream stream;
	GsPageVisit visit;
	int mask = 0;

	gs_page_stream_init(&stream, design,
						first_page - first_page % GS_CHUNK_PAGES,
						first_page + pages);
	while (gs_page_stream_next(&stream, &visit))
	{
		GsSlotStream slots;
		uint32_t slot;

		if (visit.page < first_page)
			continue;
		gs_slot_stream_init(&slots, design, visit);
		while ((slot = gs_slot_stream_next(&slots, rows)) != 0)
			mask |= 1 << ((visit.page - first_page) * rows + slot - 1);
	}
	return mask;
}

static int
across_chunks(uint64_t seed, bool biased)
{
	GsPageDesign design;

	gs_page_design_init(&design, fraction * (biased ? 0.9 : 1), 3, seed);
	return chosen_mask(&design, GS_CHUNK_PAGES - 2, 4, 2);
}

/* The biased sampler forgets to raise the rate above the bound. */
static int
overfull_page(uint64_t seed, bool biased)
{
	GsPageDesign design;

	gs_page_design_init(&design, fraction, HEAP_SLOTS, seed);
	gs_page_design_bound(&design, fraction, bound);
	if (biased)
		design.overflow_rate = design.rate;
	return chosen_mask(&design, 0, 1, 8);
}

static void
check_overfull_page(void)
{
	double visited = 1 - pow(1 - fraction, bound);
	double below[256];
	double above[256];
	double worst = 0;

	bernoulli_law(below, (int) bound, fraction);
	bernoulli_law(above, 8 - (int) bound, fraction / visited);
	for (unsigned mask = 0; mask < 256; mask++)
	{
		unsigned low = mask % (1U << bound);

		law[mask] = below[low] * (low != 0 ? above[mask >> bound] : mask == 0);
	}
	check_law(law, 256, 200000, overfull_page,
			  "subsets of an overfull page at %g", fraction);

	for (int slot = 0; slot < 8; slot++)
	{
		double probability = 0;

		for (int mask = 0; mask < 256; mask++)
			probability += law[mask] * (mask >> slot & 1);
		worst = fmax(worst, fabs(probability - fraction));
	}
	check(worst < 1e-12, "that law gives every slot the probability %g",
		  fraction);
}

static bool
bound_keeps_lower_slots(void)
{
	for (uint64_t seed = 0; seed < 20000; seed++)
	{
		double p = seed % 2 ? 0.05 : 0.4;
		GsPageDesign design;
		int plain;

		gs_page_design_init(&design, p, HEAP_SLOTS, seed);
		plain = chosen_mask(&design, 0, 3, 10);
		gs_page_design_bound(&design, p, 10);
		if (chosen_mask(&design, 0, 3, 10) != plain)
			return false;
	}
	return true;
}

/* Sums a hash of each visit, so that the order of summing does not matter. */
static uint64_t
digest(const GsPageDesign *design, uint64_t start, uint64_t end)
{
	GsPageStream stream;
	GsPageVisit visit;
	uint64_t sum = 0;

	gs_page_stream_init(&stream, design, start, end);
	while (gs_page_stream_next(&stream, &visit))
		sum += gs_key(visit.page, visit.first_slot);
	return sum;
}

static bool
chunks_commute(void)
{
	uint64_t end = 100 * GS_CHUNK_PAGES;
	uint64_t backwards = 0;
	GsPageDesign design;

	gs_page_design_init(&design, 0.001, HEAP_SLOTS, 1);
	for (uint64_t stop = end; stop > 0; stop -= GS_CHUNK_PAGES)
		backwards += digest(&design, stop - GS_CHUNK_PAGES, stop);
	return backwards != 0 && backwards == digest(&design, 0, end);
}

/* The sixteenth of the largest table that each successive visit falls in. */
static int
place_in_largest_table(uint64_t seed, bool biased)
{
	static GsPageVisit visits[40000];
	static uint64_t count;

	if (count == 0)
	{
		GsPageDesign design;
		GsPageStream stream;

		gs_page_design_init(&design, 2e-8, HEAP_SLOTS, 1);
		gs_page_stream_init(&stream, &design, 0, LAST_BLOCK + 1);
		while (count < lengthof(visits) &&
			   gs_page_stream_next(&stream, &visits[count]))
			count++;
		/* The mean is 24,997 and the standard deviation 158. */
		check(count > 24300 && count < 25700, "%d visits to 2^32 - 1 pages",
			  (int) count);
	}
	/*
	 * A stride that spreads the trials evenly, even if only the first of them
	 * are run.  The bias is a sign bit lost.
	 */
	seed = seed * 7919 % 20000 * count / 20000;
	return (int) ((visits[seed].page & (biased ? INT32_MAX : UINT32_MAX)) >>
				  28);
}

static void
check_largest_table(void)
{
	uint64_t page = LAST_BLOCK - LAST_BLOCK % GS_CHUNK_PAGES;
	bool in_order = true;
	GsPageDesign design;
	GsPageStream stream;
	GsPageVisit visit;

	uniform_law(law, 16);
	check_law(law, 16, 20000, place_in_largest_table, "visits spread evenly");

	gs_page_design_init(&design, 1, HEAP_SLOTS, 1);
	gs_page_stream_init(&stream, &design, page, LAST_BLOCK + 1);
	while (gs_page_stream_next(&stream, &visit))
		in_order &= visit.page == page++;
	check(in_order && page == LAST_BLOCK + 1,
		  "the stream ends at the last block");
}

static void
scan_for_nothing(void)
{
	GsPageDesign design;

	gs_page_design_init(&design, 1e-300, HEAP_SLOTS, 1);
	digest(&design, 0, LAST_BLOCK + 1);
}

static void
check_ladder(int64_t population, int64_t wanted)
{
	int64_t found = 0;
	int rungs = 0;
	GsLadder ladder;
	double rate;

	gs_ladder_init(&ladder, wanted);
	while ((rate = gs_ladder_next(&ladder, found)) > 0)
	{
		GsBernoulli sampler;
		uint64_t others = (uint64_t) (population - found);

		gs_bernoulli_init(&sampler, gs_rate(rate), (uint64_t) rungs++);
		while (gs_bernoulli_next(&sampler) <= others)
			found++;
	}
	check(found >= (wanted < population ? wanted : population) &&
			  (double) found <
				  (double) wanted + 25 * sqrt((double) wanted) + 50 &&
			  rungs <= 15,
		  "the ladder finds %.0f of %.0f in %d rungs when %.0f are wanted",
		  (double) found, (double) population, rungs, (double) wanted);
}

void
run_tests(void)
{
	const double fractions[] = {0.1, 0.6};

	bound = 3;
	for (int i = 0; i < lengthof(fractions); i++)
	{
		fraction = fractions[i];
		bernoulli_law(law, 8, fraction);
		check_law(law, 256, 60000, across_chunks,
				  "subsets of four pages across a chunk's end at %g",
				  fraction);
		check_overfull_page();
	}
	check(bound_keeps_lower_slots(), "a bound changes no slot below it");
	check(chunks_commute(), "chunks can be taken in any order");
	check_largest_table();
	check(is_interruptible(scan_for_nothing),
		  "an empty stream can be cancelled");

	check_ladder(0, 10);
	check_ladder(100, INT64_MAX);
	check_ladder(1000000, 1);
	check_ladder(1000000, 500000);
	check_ladder(1000000, 999999);
	check_ladder(INT64_C(1) << 40, 100000);
}
