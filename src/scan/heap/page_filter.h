/*
 * page_filter.h
 *		The pages that can hold a row that the user's indexes find.
 */
#ifndef GAP_PAGE_FILTER_H
#define GAP_PAGE_FILTER_H

#include "nodes/execnodes.h"

/* A bit for each run of 2^shift pages. */
typedef struct GapPageFilter
{
	uint8 *bits;
	int shift;
	BlockNumber nblocks;
} GapPageFilter;

/*
 * Runs a tree of bitmap nodes.  Returns false if that would take longer than
 * reading "budget" pages.  The filter must have been zeroed once.
 */
extern bool gap_page_filter_build(GapPageFilter *filter, PlanState *tree,
								  Relation heap, BlockNumber nblocks,
								  double budget);

static inline bool
gap_page_filter_has(const GapPageFilter *filter, BlockNumber page)
{
	BlockNumber run = page >> filter->shift;

	return page < filter->nblocks && (filter->bits[run / 8] >> run % 8 & 1);
}

#endif /* GAP_PAGE_FILTER_H */
