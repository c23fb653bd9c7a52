/*
 * unit.h
 *		Names the unit that a sampled row was drawn in.
 *
 * A unit is a part of a table whose sample is independent of every other
 * part's: a row, a page or a run of pages.  The error of an estimate follows
 * from the units' totals; see sketch.h.
 */
#ifndef GS_UNIT_H
#define GS_UNIT_H

#include "core/runs.h"

/* How a method draws.  The numbers appear in plans that are sent to shards. */
typedef enum GsScheme
{
	GS_SCHEME_NONE = 0,	 /* it has no fixed rate */
	GS_SCHEME_ROWS = 1,	 /* each row independently */
	GS_SCHEME_PAGES = 2, /* each whole page independently */
	GS_SCHEME_CLUMPS =
		3,			   /* rows, which within a page need not be independent */
	GS_SCHEME_RUNS = 4 /* one page from each run */
} GsScheme;

/*
 * A unit's name is twice its number, plus 1 if its total is to be compared
 * with its neighbours'.  Each table's numbers start at a random place, its
 * key.
 */
typedef uint64_t GsUnit;

static inline bool
gs_unit_is_compared(GsUnit unit)
{
	return (unit & 1) != 0;
}

static inline GsUnit
gs_unit_before(GsUnit unit)
{
	return unit - 2;
}

static inline GsUnit
gs_unit(GsScheme scheme, double fraction, uint64_t table_key, uint32_t page,
		uint16_t slot)
{
	uint64_t number = page;
	bool compared = scheme == GS_SCHEME_CLUMPS;

	if (scheme == GS_SCHEME_ROWS)
		number = number << 16 | slot;
	else if (scheme == GS_SCHEME_RUNS)
	{
		uint64_t length = gs_run_length(fraction);

		/* Runs of one page are independent pages. */
		number /= length;
		compared = length > 1;
	}
	return (table_key + number) << 1 | compared;
}

#endif /* GS_UNIT_H */
