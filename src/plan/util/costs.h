/*
 * costs.h
 *		Parts of the cost of a scan that skips pages.
 */
#ifndef GAP_COSTS_H
#define GAP_COSTS_H

#include "nodes/pathnodes.h"

/* Reading so many of a table's pages, in ascending order. */
extern Cost gap_read_cost(const RelOptInfo *rel, double pages,
						  double table_pages);

/* Divides a path among processes.  Of its cost, read_cost is for "pages". */
extern void gap_share_out(Path *path, int workers, Cost read_cost,
						  double pages);

#endif /* GAP_COSTS_H */
