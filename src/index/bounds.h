/*
 * bounds.h
 *		A table's gapsample index, as samples and the planner use it.
 */
#ifndef GAP_BOUNDS_H
#define GAP_BOUNDS_H

#include "nodes/pathnodes.h"
#include "storage/block.h"
#include "storage/off.h"
#include "utils/relcache.h"

typedef struct GapBounds GapBounds;

/*
 * NULL if the table has no gapsample index that this transaction may rely on.
 * The query's snapshot must have been taken.  Nothing is read yet.
 */
extern GapBounds *gap_bounds_open(Relation heap);
extern void gap_bounds_close(GapBounds *bounds);

extern const char *gap_bounds_name(const GapBounds *bounds);

/* No row on the page that the snapshot sees has its root above this. */
extern OffsetNumber gap_bound_of(GapBounds *bounds, BlockNumber heap_page);

/* About how high the bounds of a table of so many pages are. */
extern double gap_mean_bound(GapBounds *bounds, BlockNumber heap_pages);

/*
 * For the statistics and EXPLAIN: a scan is about to go by the bounds.  That
 * counts once, until a new scan is announced.
 */
extern void gap_bounds_count_scan(GapBounds *bounds);
extern void gap_bounds_new_scan(GapBounds *bounds);
extern bool gap_bounds_were_used(const GapBounds *bounds);

extern bool gap_rel_has_bounds(const RelOptInfo *rel);

/* The slots of a page that an unseeded sample is expected to look at. */
extern double gap_planned_slots(const RelOptInfo *rel, Oid relid);

#endif /* GAP_BOUNDS_H */
