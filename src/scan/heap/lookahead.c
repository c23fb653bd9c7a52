/*
 * lookahead.c
 *		Decides when to prefetch.
 *
 * Prefetching wins when the chosen pages are far apart and on disk.  It loses
 * in two cases.
 *
 * If the pages are dense, the kernel's own read-ahead fetches them in a few
 * large requests, and advice for single pages would only get in its way.  The
 * density is known in advance.
 *
 * If the pages are in the kernel's cache, each piece of advice is a wasted
 * system call.  Only the time a read takes can tell us so.  We therefore start
 * without prefetching, and a slow read sets off a spell of it.  Prefetching
 * hides the evidence for itself, so a spell has a fixed length, after which we
 * try without again.  If a slow read follows at once, the next spell is
 * longer.
 *
 * Pages in shared_buffers have a like problem on a smaller scale: most of a
 * visit is spent waiting for memory.  While every read is a buffer hit, we run
 * a few pages ahead and have the processor fetch what the visit will touch.
 */
#include "postgres.h"

#include "executor/instrument.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "storage/buf_internals.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#include "common/settings.h"
#include "scan/heap/lookahead.h"

/*
 * Up to the first of these densities we beat the kernel's read-ahead, and
 * above the second it beats us.  In between that depends on the device's
 * settings, so we step in only if many of the last 64 timed reads were slow.
 */
#define LOW_DENSITY 0.2
#define HIGH_DENSITY 0.4
#define MANY_SLOW_READS 22

/* Copying a page from the kernel's cache takes a tenth of this. */
#define SLOW_READ_MICROSECONDS 20

#define FIRST_SPELL 32
#define SPELL_GROWTH 4
#define LONGEST_SPELL 8192

/*
 * For this many visits after a spell, every read is timed and a slow one
 * counts as following at once.  Later, to spare the clock, one in
 * TIMING_INTERVAL is.  Were it many more, the odd interrupt would keep spells
 * growing on a table that is cached.
 */
#define WATCHFUL_VISITS 16
#define TIMING_INTERVAL 8

/*
 * Running ahead in shared_buffers looks each page up twice.  That pays from
 * this many pages on, and starts after this many hits in a row.
 */
#define LARGE_TABLE_PAGES 4096
#define MIN_HIT_RUN 16
#define MEMORY_BATCH 8

static int64
buffer_misses(void)
{
	return pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read;
}

void
gap_lookahead_init(GapLookahead *lookahead)
{
	memset(lookahead, 0, sizeof(*lookahead));
	lookahead->context = CurrentMemoryContext;
	lookahead->distance = gapsample_prefetch_distance;
}

/* What has been learnt about the cache carries over from the last list. */
void
gap_lookahead_start(GapLookahead *lookahead, Relation rel, BlockNumber nblocks,
					double density, GapPageSource next, void *source)
{
	lookahead->rel = rel;
	lookahead->next = next;
	lookahead->source = source;
	lookahead->sparse = density <= HIGH_DENSITY;
	lookahead->slow_needed = density <= LOW_DENSITY ? 1 : MANY_SLOW_READS;
	lookahead->large =
		nblocks >= LARGE_TABLE_PAGES && !RelationUsesLocalBuffers(rel);
	lookahead->queued = 0;
	lookahead->timing = false;
}

static inline GapQueuedVisit *
queue_entry(GapLookahead *lookahead, int position)
{
	return &lookahead->queue[(lookahead->head + position) & lookahead->mask];
}

/*
 * GCC drops a call to a function that only prefetches, unless it is
 * inlined.
 */
static pg_attribute_always_inline void
warm_header(const GapQueuedVisit *entry)
{
	Page page = BufferGetPage(entry->buffer);

	__builtin_prefetch(GetBufferDescriptor(entry->buffer - 1), 1);
	__builtin_prefetch(page);
	__builtin_prefetch(PageGetItemId(page, entry->visit.first_slot));
}

/*
 * Without a pin, the buffer may hold anything by now.  That is harmless, as
 * the line pointer goes into a hint to the processor and nowhere else.
 */
static pg_attribute_always_inline void
warm_row(const GapQueuedVisit *entry)
{
	Page page = BufferGetPage(entry->buffer);
	ItemId item = PageGetItemId(page, entry->visit.first_slot);

	__builtin_prefetch(page + ItemIdGetOffset(item) % BLCKSZ);
}

static void
fill_queue(GapLookahead *lookahead, int wanted)
{
	if (lookahead->queue == NULL)
	{
		uint32 size = pg_nextpower2_32(lookahead->distance);

		lookahead->queue = MemoryContextAlloc(lookahead->context,
											  size * sizeof(GapQueuedVisit));
		lookahead->mask = size - 1;
	}

	while (lookahead->queued < Min(wanted, lookahead->distance))
	{
		GapQueuedVisit *entry = queue_entry(lookahead, lookahead->queued);

		CHECK_FOR_INTERRUPTS();
		if (!lookahead->next(lookahead->source, &entry->visit))
			break;
		lookahead->queued++;
		entry->buffer =
			PrefetchBuffer(lookahead->rel, MAIN_FORKNUM, entry->visit.page)
				.recent_buffer;

		/* A temporary table's buffers have negative numbers. */
		if (entry->buffer <= 0)
			lookahead->hit_run = 0;
	}
}

/*
 * Adds a batch to the queue.  Hints to the processor overlap only when they
 * come back to back, with none of the buffer manager's locks in between.  A
 * row is found through its page's header, so it has to wait a batch longer.
 */
static void
warm_batch(GapLookahead *lookahead)
{
	int older = lookahead->queued;

	fill_queue(lookahead, older + MEMORY_BATCH);
	for (int i = 0; i < lookahead->queued; i++)
	{
		const GapQueuedVisit *entry = queue_entry(lookahead, i);

		if (entry->buffer <= 0)
			continue;
		if (i < older)
			warm_row(entry);
		else
			warm_header(entry);
	}
}

static void
maybe_time_read(GapLookahead *lookahead)
{
	lookahead->quiet++;
	if (lookahead->quiet <= WATCHFUL_VISITS ||
		lookahead->quiet % TIMING_INTERVAL == 0)
	{
		lookahead->timing = true;
		INSTR_TIME_SET_CURRENT(lookahead->read_start);
	}
}

bool
gap_lookahead_next(GapLookahead *lookahead, GsPageVisit *visit)
{
	int64 misses = buffer_misses();

	if (lookahead->distance == 0)
		return lookahead->next(lookahead->source, visit);

	lookahead->hit_run =
		misses == lookahead->misses ? lookahead->hit_run + 1 : 0;
	lookahead->misses = misses;
	lookahead->timing = false;

	/*
	 * The queue drains as a spell ends, so that the next read is a fair
	 * test.
	 */
	if (lookahead->sparse && lookahead->spell_left > 0)
	{
		/* A device takes requests more cheaply in bursts. */
		if (lookahead->queued <= lookahead->distance / 2)
			fill_queue(lookahead, lookahead->spell_left);
		lookahead->spell_left--;
	}
	else if (lookahead->large && lookahead->hit_run >= MIN_HIT_RUN &&
			 lookahead->queued <= MEMORY_BATCH)
		warm_batch(lookahead);

	if (lookahead->queued == 0)
	{
		if (!lookahead->next(lookahead->source, visit))
			return false;
		if (lookahead->sparse)
			maybe_time_read(lookahead);
		return true;
	}

	*visit = queue_entry(lookahead, 0)->visit;
	lookahead->head++;
	lookahead->queued--;
	return true;
}

void
gap_lookahead_judge_read(GapLookahead *lookahead)
{
	instr_time elapsed;

	lookahead->timing = false;
	lookahead->slow_reads <<= 1;
	if (buffer_misses() == lookahead->misses)
		return;
	INSTR_TIME_SET_CURRENT(elapsed);
	INSTR_TIME_SUBTRACT(elapsed, lookahead->read_start);
	if (INSTR_TIME_GET_MICROSEC(elapsed) < SLOW_READ_MICROSECONDS)
		return;
	lookahead->slow_reads |= 1;
	if (pg_popcount64(lookahead->slow_reads) < lookahead->slow_needed)
		return;

	lookahead->slow_reads = 0;
	if (lookahead->spell > 0 && lookahead->quiet <= WATCHFUL_VISITS)
		lookahead->spell = Min(lookahead->spell * SPELL_GROWTH, LONGEST_SPELL);
	else
		lookahead->spell = FIRST_SPELL;
	lookahead->spell_left = lookahead->spell;
	lookahead->quiet = 0;
}
