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
 *longer.
 */
#include "postgres.h"

#include "executor/instrument.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"

#include "gapsample.h"
#include "scan/lookahead.h"

/* With more than this share of the pages chosen, the kernel does better. */
#define MAX_DENSITY 0.2

/* Copying a page from the kernel's cache takes a tenth of this. */
#define SLOW_READ_MICROSECONDS 20

#define FIRST_SPELL 32
#define SPELL_GROWTH 4
#define LONGEST_SPELL 8192

/*
 * For this many visits after a spell, every read is timed and a slow one
 * counts as following at once.  Later, to spare the clock, one in
 * TIMING_INTERVAL is.
 */
#define WATCHFUL_VISITS 32
#define TIMING_INTERVAL 8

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
	lookahead->capacity = gapsample_prefetch_distance;
}

void
gap_lookahead_free(GapLookahead *lookahead)
{
	if (lookahead->queue != NULL)
		pfree(lookahead->queue);
}

/* What has been learnt about the cache carries over from the last list. */
void
gap_lookahead_start(GapLookahead *lookahead, Relation rel, double density,
					GapPageSource next, void *source)
{
	lookahead->rel = rel;
	lookahead->next = next;
	lookahead->source = source;
	lookahead->useful = lookahead->capacity > 0 && density <= MAX_DENSITY;
	lookahead->queued = 0;
	lookahead->timing = false;
}

static void
fill_queue(GapLookahead *lookahead)
{
	/* Near the end of a spell the queue drains, so the next read is a test. */
	int wanted = Min(lookahead->capacity, lookahead->spell_left);

	if (lookahead->queue == NULL)
		lookahead->queue = MemoryContextAlloc(
			lookahead->context, lookahead->capacity * sizeof(GsPageVisit));

	while (lookahead->queued < wanted)
	{
		int tail = (lookahead->head + lookahead->queued) % lookahead->capacity;

		CHECK_FOR_INTERRUPTS();
		if (!lookahead->next(lookahead->source, &lookahead->queue[tail]))
			break;
		PrefetchBuffer(lookahead->rel, MAIN_FORKNUM,
					   lookahead->queue[tail].page);
		lookahead->queued++;
	}
}

bool
gap_lookahead_next(GapLookahead *lookahead, GsPageVisit *visit)
{
	if (!lookahead->useful)
		return lookahead->next(lookahead->source, visit);

	if (lookahead->spell_left > 0)
	{
		fill_queue(lookahead);
		if (lookahead->queued == 0)
			return false;
		*visit = lookahead->queue[lookahead->head];
		lookahead->head = (lookahead->head + 1) % lookahead->capacity;
		lookahead->queued--;
		lookahead->spell_left--;
		return true;
	}

	if (!lookahead->next(lookahead->source, visit))
		return false;
	lookahead->quiet++;
	if (lookahead->quiet <= WATCHFUL_VISITS ||
		lookahead->quiet % TIMING_INTERVAL == 0)
	{
		lookahead->timing = true;
		lookahead->misses = buffer_misses();
		INSTR_TIME_SET_CURRENT(lookahead->read_start);
	}
	return true;
}

void
gap_lookahead_judge_read(GapLookahead *lookahead)
{
	instr_time elapsed;

	lookahead->timing = false;
	if (buffer_misses() == lookahead->misses)
		return;
	INSTR_TIME_SET_CURRENT(elapsed);
	INSTR_TIME_SUBTRACT(elapsed, lookahead->read_start);
	if (INSTR_TIME_GET_MICROSEC(elapsed) < SLOW_READ_MICROSECONDS)
		return;

	if (lookahead->spell > 0 && lookahead->quiet <= WATCHFUL_VISITS)
		lookahead->spell = Min(lookahead->spell * SPELL_GROWTH, LONGEST_SPELL);
	else
		lookahead->spell = FIRST_SPELL;
	lookahead->spell_left = lookahead->spell;
	lookahead->quiet = 0;
}
