/*
 * gap_blocks.h
 *		The callbacks of a method that takes whole pages.
 */
#ifndef GAP_BLOCKS_H
#define GAP_BLOCKS_H

#include "scan/method/page_scan.h"

typedef struct GapBlockScan
{
	GapPageScan base;
	OffsetNumber offset; /* the last one returned from this page */
} GapBlockScan;

extern void gap_blocks_estimate(PlannerInfo *root, RelOptInfo *rel, List *args,
								BlockNumber *pages, double *tuples);
extern void gap_blocks_begin(SampleScanState *node);
extern BlockNumber gap_blocks_next_block(SampleScanState *node,
										 BlockNumber nblocks);
extern OffsetNumber gap_blocks_next_tuple(SampleScanState *node,
										  BlockNumber blockno,
										  OffsetNumber maxoffset);

#endif /* GAP_BLOCKS_H */
