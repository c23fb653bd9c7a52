/*
 * sources.h
 *		The sources of one node: a table, or all its partitions.
 */
#ifndef GAP_SOURCES_H
#define GAP_SOURCES_H

#include "scan/race/source.h"

typedef struct GapSources
{
	PlanState *rival;
	List *all;			/* those that start-up has not pruned */
	Bitmapset *planned; /* the range table indexes, pruned or not */
	GapLookahead lookahead;

	/* For the current scan.  An address's table is a position in here. */
	GapSource **present;
	int count;
	GapTally tally;
	GapSource *last; /* which may have a page pinned */
} GapSources;

/* Initializes the plans for tables that the rival reads, as children. */
extern void gap_sources_init(GapSources *sources, CustomScanState *parent,
							 List *plans, PlanState *rival, int eflags);

/* Tells them of changed parameters.  They restart when they are next used. */
extern void gap_sources_rescan(GapSources *sources, Bitmapset *changed);

/* Starts those that the rival would read now, unless that cannot be told. */
extern bool gap_sources_start(GapSources *sources);

/* As gap_source_try(), for the source that the address names. */
extern TupleTableSlot *gap_sources_try(GapSources *sources, GapAddress address,
									   bool from_entries);

/* The source that the address names, which may now pin a page. */
extern GapSource *gap_sources_turn_to(GapSources *sources, GapAddress address);

/* Lets go of the last row's page. */
extern void gap_sources_release(GapSources *sources);

/*
 * An index scan marks dead entries, so that later scans pass over them, and a
 * late fetch cannot.  Have so many been met that one should be left to run?
 */
extern bool gap_sources_have_many_dead(const GapSources *sources);

#endif /* GAP_SOURCES_H */
