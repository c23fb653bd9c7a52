/*
 * pool.h
 *		Holds a Bernoulli sample of index entries, within work_mem.
 *
 * How many entries a pool holds is a matter of chance.  A decision that looked
 * at that number would favour some samples over others.  So every decision
 * about room goes by how many have been offered, and the pool grows a little
 * past its share of work_mem if chance has it so.
 */
#ifndef GAP_POOL_H
#define GAP_POOL_H

#include "core/bernoulli.h"
#include "scan/heap/entries.h"

/* Addresses enough to prefetch by, that fit in the least work_mem. */
#define GAP_POOL_BATCH 2048

typedef struct GapPool
{
	MemoryContext context;
	GapAddress *held;
	int64 count;
	int64 allocated;

	double rate; /* the chance that an entry is held */
	GsBernoulli picker;
	uint64 offered;
	uint64 next_pick;	   /* the number of the next entry to hold, from 1 */
	uint64 offered_before; /* when the pool was last emptied */
} GapPool;

extern void gap_pool_init(GapPool *pool);

/* Empties the pool, and starts a new sample. */
extern void gap_pool_start(GapPool *pool, double rate);

/* Empties the pool, and goes on with the same sample. */
extern void gap_pool_empty(GapPool *pool);

/* Is there room for what the pool expects to hold of one more stride? */
extern bool gap_pool_has_room(const GapPool *pool);

/* Makes that room, by lowering the rate for all entries, past and to come. */
extern void gap_pool_make_room(GapPool *pool);

/* Lowers the rate likewise, if the pool expects to hold more than "most". */
extern void gap_pool_limit(GapPool *pool, double most);

/* Holds an address whatever the rate, and does not count it as offered. */
extern void gap_pool_add(GapPool *pool, GapAddress address);

extern void gap_pool_hold(GapPool *pool, GapAddress address);

static inline void
gap_pool_offer(GapPool *pool, GapAddress address)
{
	if (++pool->offered != pool->next_pick)
		return;

	/* The usual case is worth sparing a call. */
	if (likely(pool->rate == 1 && pool->count < pool->allocated))
	{
		pool->held[pool->count++] = address;
		pool->next_pick++;
	}
	else
		gap_pool_hold(pool, address);
}

/* How many entries must be offered for one more to be held. */
static inline int64
gap_pool_distance(const GapPool *pool)
{
	return (int64) Min(pool->next_pick - pool->offered, PG_INT64_MAX);
}

/* Offers the next so many entries, if there are as many, as in this table. */
extern void gap_pool_read(GapPool *pool, GapEntries *entries, int table,
						  int64 count);

/*
 * Offers the entries of a bitmap's page.  Those of a lossy page are its slots,
 * unless "whole" is set: then the page is held as one GAP_WHOLE_PAGE, and
 * whoever reads it must sample its rows.
 */
extern void gap_pool_offer_page(GapPool *pool, const GapBitmapPage *page,
								int table, bool whole);

/*
 * Picks one of the first "left" entries, and moves it behind the others.  So
 * the pool keeps every entry, in another order.
 */
static inline GapAddress
gap_pool_pick(GapPool *pool, int64 index, int64 left)
{
	GapAddress picked = pool->held[index];

	Assert(index < left && left <= pool->count);
	pool->held[index] = pool->held[left - 1];
	pool->held[left - 1] = picked;
	return picked;
}

/* In an entry's place, once it is known to give no row.  It sorts last. */
#define GAP_STRUCK_OUT PG_UINT64_MAX

static inline void
gap_pool_strike_out(GapPool *pool, int64 position)
{
	pool->held[position] = GAP_STRUCK_OUT;
}

/* Puts the entries in table order, and drops those that were struck out. */
extern void gap_pool_sort(GapPool *pool);

#endif /* GAP_POOL_H */
