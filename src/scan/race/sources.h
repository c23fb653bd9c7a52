/*
 * sources.h
 *		The tables and indexes from which a GapShuffle's rungs are read.
 */
#ifndef GAP_SOURCES_H
#define GAP_SOURCES_H

#include "scan/node/skip_scan.h"
#include "scan/race/work.h"

typedef struct GapSources
{
	PlanState *plan; /* a GapSkipScan, or an Append of them */
	GapRungOrder order;
	int reading;	   /* the first scan present that has entries to read */
	double entry_time; /* of all the scans' entries */
	int64 dead_before; /* in the scans that count them, at the roll call */
	int64 live_before;
} GapSources;

extern void gap_sources_init(GapSources *sources, PlanState *plan);

/* Finds the scans that have not been pruned, and starts them afresh. */
extern void gap_sources_start(GapSources *sources, GapCertainty *certainty);

/* Brings up to date what the rungs and the certainty know of them. */
extern void gap_sources_describe(GapSources *sources, GsRungs *rungs,
								 GapCertainty *certainty);

/* The next scan that has entries to read, or NULL. */
extern GapSkipScan *gap_sources_unread(GapSources *sources);

/*
 * Reads entries until entry_time reaches this, but builds one bitmap at most,
 * and only if that comes first.  Keys below "covered" are done with.
 */
extern void gap_sources_read(GapSources *sources, double time, double covered);

/* Is PostgreSQL's plan just these entries, with no page of the heap? */
extern bool gap_sources_are_whole_plan(const GapSources *sources);

/* Have so many dead entries been met that an index scan should mark them? */
extern bool gap_sources_need_sweeping(const GapSources *sources);

/* The plan's rows will be the rung of these keys. */
extern void gap_sources_take_rung(GapSources *sources, double low,
								  double high);

#endif /* GAP_SOURCES_H */
