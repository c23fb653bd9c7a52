/*
 * page_filter.h
 *		The pages that can hold a row that the user's indexes find, for a
 *		TABLESAMPLE scan to keep to.
 */
#ifndef GAP_PAGE_FILTER_H
#define GAP_PAGE_FILTER_H

#include "nodes/execnodes.h"

#include "core/budget.h"
#include "scan/heap/page_set.h"

typedef struct GapPageFilter
{
	PlanState *tree; /* the nodes of a bitmap, or NULL if no index serves */
	bool reads_all;	 /* is the scan sure to be run to its end? */
	GsBudget budget;
	GapPageSet pages;
} GapPageFilter;

/* So many scans share the budget's free pages. */
extern void gap_page_filter_init(GapPageFilter *filter, PlanState *tree,
								 bool reads_all, int sharers);

/*
 * For a scan that would visit this share of the table's pages.  NULL if there
 * is no index, or if reading it would take more than the budget allows.
 */
extern const GapPageSet *gap_page_filter_build(GapPageFilter *filter,
											   Relation heap,
											   BlockNumber nblocks,
											   double density);

#endif /* GAP_PAGE_FILTER_H */
