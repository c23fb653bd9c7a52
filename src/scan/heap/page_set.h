/*
 * page_set.h
 *		A bit for each page of a table, within a limit on memory.
 *
 * In a table that is too large for the limit, several pages share a bit.  The
 * set may then seem to have pages that were not added, but it loses none.
 */
#ifndef GAP_PAGE_SET_H
#define GAP_PAGE_SET_H

#include "storage/block.h"

typedef struct GapPageSet
{
	uint8 *bits; /* NULL until the set is first emptied */
	BlockNumber mask;
} GapPageSet;

static inline void
gap_page_set_empty(GapPageSet *set, BlockNumber nblocks, Size most_bytes,
				   MemoryContext context)
{
	if (set->bits == NULL)
	{
		set->mask = 63;
		while (set->mask < nblocks && set->mask / 4 < most_bytes)
			set->mask = 2 * set->mask + 1;
		set->bits = MemoryContextAlloc(context, set->mask / 8 + 1);
	}
	memset(set->bits, 0, set->mask / 8 + 1);
}

static inline bool
gap_page_set_has(const GapPageSet *set, BlockNumber page)
{
	return set->bits[(page & set->mask) / 8] >> page % 8 & 1;
}

/* Returns true if the page is new to the set. */
static inline bool
gap_page_set_add(GapPageSet *set, BlockNumber page)
{
	bool known = gap_page_set_has(set, page);

	set->bits[(page & set->mask) / 8] |= 1 << page % 8;
	return !known;
}

#endif /* GAP_PAGE_SET_H */
