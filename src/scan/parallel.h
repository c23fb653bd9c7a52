/*
 * parallel.h
 *		The parallel-aware form of GAP, GAP_FAST and GAP_BLOCKS.
 */
#ifndef GAP_PARALLEL_H
#define GAP_PARALLEL_H

#include "nodes/pathnodes.h"

extern void gap_register_parallel_scan(void);

/*
 * A partial path over a sample scan's, of whose cost disk_cost is for
 * reads.
 */
extern Path *gap_parallel_path(const Path *serial, int workers,
							   Cost disk_cost);

#endif /* GAP_PARALLEL_H */
