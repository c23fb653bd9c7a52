/*
 * group_entries.h
 *		Reads ordered indexes into a pool, one group at a time.
 */
#ifndef GAP_GROUP_ENTRIES_H
#define GAP_GROUP_ENTRIES_H

#include "lib/binaryheap.h"

#include "scan/race/sources.h"
#include "scan/store/group_values.h"
#include "scan/store/pool.h"

typedef struct GapGroupEntries
{
	GapSources *sources;
	const GapGrouping *grouping;
	GapGroupValues *current; /* of each source's current entry */
	int opened;				 /* how many of the sources */
	binaryheap *heap;		 /* of those that have an entry */
	MemoryContext group_context;
	MemoryContext scratch; /* for comparisons */

	bool has_group;
	GapGroupValues group;
	GapPool pool;
	double known_pages; /* that the entries show PostgreSQL's plan to read */
} GapGroupEntries;

extern void gap_group_entries_init(GapGroupEntries *entries,
								   GapSources *sources,
								   const GapGrouping *grouping);

/* For each scan, after the roll call. */
extern void gap_group_entries_start(GapGroupEntries *entries);

/* Opens one more source, or returns false if all have been. */
extern bool gap_group_entries_open(GapGroupEntries *entries);

/* Goes on to the next group with an empty pool, if there is one. */
extern bool gap_group_entries_next_group(GapGroupEntries *entries);

/* Reads some more of the group, or returns false if it is complete. */
extern bool gap_group_entries_read(GapGroupEntries *entries);

#endif /* GAP_GROUP_ENTRIES_H */
