/*
 * page_scan.h
 *		Drives a sample scan from a page stream, alone or as one of several
 *		processes.  Every method but GAP_ROWS is built on this.
 */
#ifndef GAP_PAGE_SCAN_H
#define GAP_PAGE_SCAN_H

#include "scan/heap/heap_page.h"
#include "scan/heap/page_filter.h"
#include "scan/heap/page_source.h"
#include "scan/method/method.h"

/* What the processes of a parallel scan have to agree on. */
typedef struct GapSharedScan
{
	uint64 fresh_key;
	pg_atomic_uint64 next_page; /* the first that no process has claimed */
	pg_atomic_uint32 bound;		/* GAP_FAST's, or 0 until it is settled */
} GapSharedScan;

typedef struct GapPageScan
{
	GapScan base;
	GapSharedScan *shared; /* NULL if this process scans the whole table */
	uint64 relation_key;
	double fraction;
	bool started; /* has the stream been told the table's length? */
	GapPageStream stream;
	double density; /* about what share of the pages it visits */
	GsSlotStream slots;

	/* A GapSample above sets this up, if an index serves the conditions. */
	GapPageFilter filter;

	/* With bounds: the page's rows, once versions_returned is not -1. */
	GapPageRows versions;
	int versions_returned;
} GapPageScan;

/* Fills in the planner's estimates, for pages of so many slots. */
extern void gap_page_scan_estimate(RelOptInfo *rel, double fraction,
								   double slots, BlockNumber *pages,
								   double *tuples);

extern void gap_page_scan_init(SampleScanState *node);
extern void gap_page_scan_begin(SampleScanState *node, uint32 slots);
extern BlockNumber gap_page_scan_next_block(SampleScanState *node,
											BlockNumber nblocks);
extern OffsetNumber gap_page_scan_next_tuple(SampleScanState *node,
											 BlockNumber blockno,
											 OffsetNumber maxoffset);

#endif /* GAP_PAGE_SCAN_H */
