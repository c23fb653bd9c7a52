/*
 * One page from each run, against the exact law.
 */
#include "check.h"
#include "core/page_stream.h"

#define PAGES 8
#define LAST_BLOCK UINT64_C(0xFFFFFFFE)

static double law[1 << PAGES];
static double fraction;

static void
spread(GsPageDesign *design, double rate, uint64_t key)
{
	gs_page_design_init(design, rate, 1, key);
	gs_page_design_spread(design, rate);
}

/* A run gives each of its pages with the fraction's chance, and never two. */
static void
fill_law(int length)
{
	for (int mask = 0; mask < 1 << PAGES; mask++)
	{
		law[mask] = 1;
		for (int first = 0; first < PAGES; first += length)
		{
			int pages = first + length <= PAGES ? length : PAGES - first;
			int given = __builtin_popcount(mask >> first & ((1 << pages) - 1));

			law[mask] *= given == 0	  ? 1 - fraction * pages
						 : given == 1 ? fraction
									  : 0;
		}
	}
}

/* The biased sampler takes the table's last run for a run of full length. */
static int
chosen_pages(uint64_t seed, bool biased)
{
	uint64_t length = gs_run_length(fraction);
	GsPageDesign design;
	GsPageStream stream;
	GsPageVisit visit;
	int mask = 0;

	spread(&design, fraction, seed);
	gs_page_stream_init(&stream, &design, 0, PAGES + (biased ? length : 0));
	while (gs_page_stream_next(&stream, &visit))
		mask |= 1 << (visit.page < PAGES ? visit.page : PAGES - 1);
	return mask;
}

static uint64_t
digest(const GsPageDesign *design, uint64_t start, uint64_t end)
{
	GsPageStream stream;
	GsPageVisit visit;
	uint64_t sum = 0;

	gs_page_stream_init(&stream, design, start, end);
	while (gs_page_stream_next(&stream, &visit))
		sum += gs_key(0, visit.page);
	return sum;
}

/* That is what workers, and a table that grows, rely on. */
static bool
pieces_add_up(double rate)
{
	uint64_t pages = 100 * GS_CHUNK_PAGES;
	uint64_t pieces = 0;
	GsPageDesign design;

	spread(&design, rate, 1);
	for (uint64_t start = 0; start < pages; start += GS_CHUNK_PAGES)
		pieces += digest(&design, start, start + GS_CHUNK_PAGES);
	return pieces != 0 && pieces == digest(&design, 0, pages);
}

/* Cell 0 is no page, and the others are the quarters of the largest table. */
static int
longest_run(uint64_t seed, bool biased)
{
	GsPageDesign design;
	GsPageStream stream;
	GsPageVisit visit;

	spread(&design, biased ? 0x1.2p-33 : 0x1p-33, seed);
	gs_page_stream_init(&stream, &design, 0, LAST_BLOCK + 1);
	return gs_page_stream_next(&stream, &visit) ? 1 + (int) (visit.page >> 30)
												: 0;
}

void
run_tests(void)
{
	static const struct
	{
		double fraction;
		int length;
	} cases[] = {{0.25, 4}, {0.5, 2}, {0.3, 3},
				 {0.17, 5}, {0.6, 1}, {0.05, 20}};

	for (int i = 0; i < lengthof(cases); i++)
	{
		fraction = cases[i].fraction;
		fill_law(cases[i].length);
		check_law(law, 1 << PAGES, 100000, chosen_pages,
				  "subsets of eight pages at %g", fraction);
	}
	check(pieces_add_up(0.07) && pieces_add_up(0.001),
		  "a run may be cut anywhere");
	check_law((double[]){4, 1, 1, 1, 1}, 5, 40000, longest_run,
			  "a run that is longer than any table");
}
