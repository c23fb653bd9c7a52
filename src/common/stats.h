/*
 * stats.h
 *		The counts behind gapsample_stats, in shared memory.
 */
#ifndef GAP_STATS_H
#define GAP_STATS_H

#include "common/reasons.h"

/* It is hashed as bytes, and has no padding. */
typedef struct GapStatsKey
{
	Oid userid;
	Oid dbid;
	uint64 queryid;
} GapStatsKey;

typedef struct GapCounts
{
	int64 skipped;
	int64 fell_back;
	int64 declined;
	int64 pages;
	int64 wasted_pages;
	GapReason last_reason; /* GAP_OK if there has been none */
} GapCounts;

typedef struct GapStatsRow
{
	GapStatsKey key;
	GapCounts counts;
} GapStatsRow;

/* What the scans of one execution have given up. */
typedef struct GapFallBack
{
	GapReason reason; /* the latest, or GAP_OK if none has */
	int64 wasted_pages;
} GapFallBack;

static inline void
gap_add_fall_back(GapFallBack *total, GapFallBack more)
{
	if (more.reason != GAP_OK)
		total->reason = more.reason;
	total->wasted_pages += more.wasted_pages;
}

/* For the server's two hooks for shared memory. */
extern void gap_stats_request_memory(void);
extern void gap_stats_attach(void);

/* The functions below may be called only if this is true. */
extern bool gap_stats_are_kept(void);

extern void gap_stats_add(const GapStatsKey *key, const GapCounts *counts);
extern void gap_stats_reset(void);

/* A copy of all the rows. */
extern GapStatsRow *gap_stats_rows(int *count);

/*
 * Only the leader of a parallel query counts the execution, so its workers
 * leave their fall-backs for it.  The leader calls the first function before
 * it enters parallel mode, and the last after it has left it.  The query's
 * text is all that both have to know the query by.
 */
extern void gap_stats_await_workers(const char *query_text);
extern void gap_stats_post_to_leader(const char *query_text,
									 GapFallBack fall_back);
extern GapFallBack gap_stats_take_from_workers(void);

#endif /* GAP_STATS_H */
