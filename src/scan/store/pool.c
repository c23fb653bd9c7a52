/*
 * pool.c
 *		An array of addresses, filled by gaps and thinned by coins.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "common/arguments.h"
#include "scan/store/pool.h"

#define ST_SORT sort_addresses
#define ST_ELEMENT_TYPE GapAddress
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* The other half of work_mem is for the rows that the entries lead to. */
static int64
capacity(void)
{
	return (int64) work_mem * 1024 / 2 / (int64) sizeof(GapAddress);
}

void
gap_pool_init(GapPool *pool)
{
	*pool = (GapPool){.context = CurrentMemoryContext};
}

static void
pick_next(GapPool *pool)
{
	pool->next_pick =
		pool->rate < 1 ? gs_bernoulli_next(&pool->picker) : pool->offered + 1;
}

static void
set_rate(GapPool *pool, double rate)
{
	pool->rate = rate;
	if (rate < 1)
	{
		gs_bernoulli_init(&pool->picker, gs_rate(rate), gap_fresh_key());
		gs_bernoulli_pass(&pool->picker, pool->offered);
	}
	pick_next(pool);
}

void
gap_pool_start(GapPool *pool, double rate)
{
	pool->offered = 0;
	gap_pool_empty(pool);
	set_rate(pool, rate);
}

void
gap_pool_empty(GapPool *pool)
{
	pool->count = 0;
	pool->offered_before = pool->offered;
}

bool
gap_pool_has_room(const GapPool *pool)
{
	uint64 offered = pool->offered - pool->offered_before + GAP_ENTRIES_STRIDE;

	return (double) offered * pool->rate <= (double) capacity();
}

static void
halve_rate(GapPool *pool)
{
	GsBernoulli coins;
	int64 kept = 0;
	uint64 position;

	gs_bernoulli_init(&coins, gs_rate(0.5), gap_fresh_key());
	while ((position = gs_bernoulli_next(&coins)) <= (uint64) pool->count)
		pool->held[kept++] = pool->held[position - 1];
	pool->count = kept;
	set_rate(pool, pool->rate / 2);
}

void
gap_pool_make_room(GapPool *pool)
{
	if (!gap_pool_has_room(pool))
		halve_rate(pool);
}

void
gap_pool_limit(GapPool *pool, double most)
{
	if ((double) (pool->offered - pool->offered_before) * pool->rate > most)
		halve_rate(pool);
}

static pg_noinline void
grow(GapPool *pool)
{
	Size bytes;

	pool->allocated = Max(Min(4 * pool->allocated, capacity()),
						  pool->allocated + GAP_ENTRIES_STRIDE);
	bytes = pool->allocated * sizeof(GapAddress);
	pool->held = pool->held == NULL ? MemoryContextAlloc(pool->context, bytes)
									: repalloc_huge(pool->held, bytes);
}

void
gap_pool_add(GapPool *pool, GapAddress address)
{
	if (unlikely(pool->count == pool->allocated))
		grow(pool);
	pool->held[pool->count++] = address;
}

void
gap_pool_hold(GapPool *pool, GapAddress address)
{
	gap_pool_add(pool, address);
	pick_next(pool);
}

void
gap_pool_read(GapPool *pool, GapEntries *entries, int table, int64 count)
{
	if (entries->stage == GAP_ENTRIES_STEPPING)
	{
		while (count-- > 0 && gap_entries_step(entries))
			gap_pool_offer(pool, gap_address_in(table, entries->address));
		return;
	}

	/* A bitmap can skip the entries that would not be held. */
	while (count > 0)
	{
		int64 distance = Min(gap_pool_distance(pool), count);
		int64 before = entries->count;

		if (!gap_entries_advance(entries, distance))
		{
			pool->offered += entries->count - before;
			return;
		}
		pool->offered += distance - 1;
		gap_pool_offer(pool, gap_address_in(table, entries->address));
		count -= distance;
	}
}

void
gap_pool_offer_page(GapPool *pool, const GapBitmapPage *page, int table,
					bool whole)
{
	bool lossy = page->count < 0;
	int size = lossy ? MaxHeapTuplesPerPage : page->count;

	if (lossy && whole)
	{
		gap_pool_add(pool,
					 gap_address_in(table, gap_address(page->page,
													   GAP_WHOLE_PAGE, true)));
		return;
	}
	for (int i = 0; i < size; i++)
	{
		OffsetNumber offset = lossy ? FirstOffsetNumber + i : page->offsets[i];

		gap_pool_offer(
			pool, gap_address_in(table, gap_address(page->page, offset,
													lossy || page->recheck)));
	}
}

void
gap_pool_sort(GapPool *pool)
{
	if (pool->count > 1)
		sort_addresses(pool->held, pool->count);
	while (pool->count > 0 && pool->held[pool->count - 1] == GAP_STRUCK_OUT)
		pool->count--;
}
