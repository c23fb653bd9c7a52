/*
 * group_entries.h
 *		Reads ordered indexes a group at a time, and draws from the entries.
 */
#ifndef GAP_GROUP_ENTRIES_H
#define GAP_GROUP_ENTRIES_H

#include "lib/binaryheap.h"

#include "scan/node/groups.h"

typedef struct GapOrderedScan GapOrderedScan;

typedef struct GapGroupEntries
{
	GapProgress *progress; /* whose group and "covered" are kept up to date */
	GapOrderedScan *scans;
	int scan_count;
	int started_scans;
	binaryheap *heap; /* of the scans that have an entry */
	MemoryContext context;
	MemoryContext group_context;
	MemoryContext scratch; /* for comparisons */
	GsRng rng;

	/* The group's entries whose keys are from "covered" up to "last_key". */
	uint64 *held;
	int64 held_count;
	int64 allocated;
	int64 group_size;
	double last_key;
	bool has_group;

	/* Since the start. */
	int64 count;
	double vouched_pages; /* that PostgreSQL's plan has to read */
	int64 dead; /* fetches that this plan would have marked, or not */
	int64 live;
} GapGroupEntries;

/* The nodes are Index Scans, and "indexes" is their GAP_GROUPS_INDEXES. */
extern void gap_group_entries_init(GapGroupEntries *entries,
								   GapProgress *progress, List *nodes,
								   List *indexes);
extern void gap_group_entries_start(GapGroupEntries *entries);
extern void gap_group_entries_end(GapGroupEntries *entries);

/* Starts one more scan, or returns false if all have been. */
extern bool gap_group_entries_open(GapGroupEntries *entries);

/* Goes on to the next group, if there is one. */
extern bool gap_group_entries_next_group(GapGroupEntries *entries);

/* Reads some more of the group, or returns false if it is complete. */
extern bool gap_group_entries_read(GapGroupEntries *entries);

/* Fetches the held entry with the next key.  NULL if it gives no row. */
extern TupleTableSlot *gap_group_entries_try(GapGroupEntries *entries);

#endif /* GAP_GROUP_ENTRIES_H */
