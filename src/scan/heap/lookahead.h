/*
 * lookahead.h
 *		Runs ahead of a scan in its list of pages, and prefetches when that
 *		pays.  It hands on the same pages in the same order either way.
 */
#ifndef GAP_LOOKAHEAD_H
#define GAP_LOOKAHEAD_H

#include "portability/instr_time.h"
#include "storage/block.h"
#include "storage/buf.h"
#include "utils/relcache.h"

#include "core/page_stream.h"

/* Gives the next page to visit, or returns false, then and ever after. */
typedef bool (*GapPageSource)(void *source, GsPageVisit *visit);

typedef struct GapQueuedVisit
{
	GsPageVisit visit;
	Buffer buffer; /* where the page was seen, unpinned; or InvalidBuffer */
} GapQueuedVisit;

typedef struct GapLookahead
{
	Relation rel;
	GapPageSource next;
	void *source;
	bool sparse; /* too much so for the kernel's read-ahead? */
	bool large;	 /* too much so for the processor's cache? */

	/* A ring of visits that have been prefetched, allocated on first use. */
	MemoryContext context;
	GapQueuedVisit *queue;
	int distance; /* the most that it may hold */
	uint32 mask;  /* its size, less 1 */
	uint32 head;
	int queued;

	/* Prefetching from disk. */
	int spell;		/* the length of the last spell of it */
	int spell_left; /* visits until this one ends */
	int64 quiet;	/* visits since it ended */
	bool timing;	/* is the read of the page last handed on being timed? */
	instr_time read_start;
	uint64 slow_reads; /* a bit for each of the last timed reads */
	int slow_needed;   /* how many of them set off a spell */

	/* Prefetching from shared_buffers. */
	int64 misses;  /* the process's buffer misses, at the last visit */
	int64 hit_run; /* visits since that number changed */
} GapLookahead;

extern void gap_lookahead_init(GapLookahead *lookahead);

/* Starts on a list that holds about this share of the relation's pages. */
extern void gap_lookahead_start(GapLookahead *lookahead, Relation rel,
								BlockNumber nblocks, double density,
								GapPageSource next, void *source);

/* For a source whose next page is in another table than the last. */
static inline void
gap_lookahead_change_table(GapLookahead *lookahead, Relation rel)
{
	lookahead->rel = rel;
}

extern bool gap_lookahead_next(GapLookahead *lookahead, GsPageVisit *visit);

extern void gap_lookahead_judge_read(GapLookahead *lookahead);

/* Call as soon as the page has been read.  Further calls do nothing. */
static inline void
gap_lookahead_arrived(GapLookahead *lookahead)
{
	if (unlikely(lookahead->timing))
		gap_lookahead_judge_read(lookahead);
}

#endif /* GAP_LOOKAHEAD_H */
