/*
 * draw.c
 *		Turns the picks of a GsOrder into addresses, and those into rows.
 */
#include "postgres.h"

#include "executor/nodeHash.h"
#include "miscadmin.h"

#include "common/arguments.h"
#include "core/budget.h"
#include "scan/race/draw.h"

/* Enough to keep a disk busy.  More would only be drawn in vain. */
#define LARGEST_RUNG 1024

/* With the gapsample index, most slots that are drawn may be known empty. */
#define MOST_PICKS (4 * LARGEST_RUNG)

/* What a match takes here and in a GapFound, with their room to grow. */
#define BYTES_PER_MATCH 96

typedef struct Match
{
	GapAddress address;
	char status;
} Match;

#define SH_PREFIX matches
#define SH_ELEMENT_TYPE Match
#define SH_KEY_TYPE GapAddress
#define SH_KEY address
#define SH_HASH_KEY(set, key) ((uint32) gs_scramble(key))
#define SH_EQUAL(set, a, b) ((a) == (b))
#define SH_SCOPE static pg_attribute_unused()
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

int64
gap_most_matches(void)
{
	return (int64) Min(get_hash_memory_limit() / BYTES_PER_MATCH,
					   PG_INT32_MAX / 2);
}

void
gap_draw_init(GapDraw *draw, GapSources *sources)
{
	*draw = (GapDraw){.sources = sources, .allocated = 8};
	draw->slots_up_to = palloc(list_length(sources->all) * sizeof(int64));
	draw->rung = palloc(draw->allocated * sizeof(GapCandidate));
	draw->matches = matches_create(CurrentMemoryContext, 16, NULL);
}

void
gap_draw_reset(GapDraw *draw)
{
	if (draw->matches->members > 0)
		matches_reset(draw->matches);
	draw->covered = 0;
	draw->pool = NULL;
}

void
gap_draw_begin(GapDraw *draw, GapPool *pool, bool with_slots)
{
	int64 slots = 0;

	for (int i = 0; with_slots && i < draw->sources->count; i++)
	{
		GapSource *source = draw->sources->present[i];

		if (pool == NULL || source->entries == NULL)
			slots += (int64) source->reader.nblocks * MaxHeapTuplesPerPage;
		draw->slots_up_to[i] = slots;
	}
	gs_order_init(&draw->order, gap_fresh_key(), draw->covered, slots,
				  pool != NULL ? pool->count : 0,
				  pool != NULL ? pool->rate : 1);
	draw->pool = pool;
	draw->tried = draw->size = draw->next = 0;
	draw->rung_time = 0;
	draw->ended = false;
}

double
gap_draw_remaining(const GapDraw *draw)
{
	if (draw->order.slots > 0 || draw->order.last_key < 1)
		return INFINITY;
	return (double) (draw->order.listed + draw->size - draw->next);
}

static GapAddress
address_of_slot(const GapDraw *draw, int64 slot)
{
	int low = 0;
	int high = draw->sources->count - 1;

	while (low < high)
	{
		int middle = (low + high) / 2;

		if (slot < draw->slots_up_to[middle])
			high = middle;
		else
			low = middle + 1;
	}
	slot -= low > 0 ? draw->slots_up_to[low - 1] : 0;
	return gap_address_in(
		low,
		gap_address((BlockNumber) (slot / MaxHeapTuplesPerPage),
					slot % MaxHeapTuplesPerPage + FirstOffsetNumber, false));
}

static GapSource *
source_at(const GapDraw *draw, GapAddress address)
{
	return draw->sources->present[gap_address_table(address)];
}

/* A GapPageSource. */
static bool
next_page_of_rung(void *source, GsPageVisit *visit)
{
	GapDraw *draw = source;
	GapAddress address;

	if (draw->prefetched == draw->size)
		return false;
	address = draw->rung[draw->prefetched++].address;
	gap_lookahead_change_table(&draw->sources->lookahead,
							   source_at(draw, address)->reader.rel);
	*visit =
		(GsPageVisit){gap_address_page(address),
					  Max(gap_address_offset(address), FirstOffsetNumber)};
	return true;
}

static void
begin_rung(GapDraw *draw, int size)
{
	if (size > draw->allocated)
	{
		draw->allocated = Min(4 * size, LARGEST_RUNG);
		draw->rung =
			repalloc(draw->rung, draw->allocated * sizeof(GapCandidate));
	}
	draw->size = draw->next = draw->prefetched = 0;
}

/* "density" is the share of the pages that it reads, if it is in order. */
static void
end_rung(GapDraw *draw, double density)
{
	GapHeapReader *reader;

	if (draw->size == 0)
		return;
	reader = &source_at(draw, draw->rung[0].address)->reader;
	gap_lookahead_start(&draw->sources->lookahead, reader->rel,
						reader->nblocks, density, next_page_of_rung, draw);
}

double
gap_draw_rung(GapDraw *draw, double missing)
{
	int size = (int) Min(Max(missing, (double) draw->tried), LARGEST_RUNG);
	double start = gap_pages_so_far();
	int picks = 0;
	GsPick pick;

	Assert(gap_draw_needs_rung(draw) && size > 0);
	draw->covered = Max(draw->covered, gs_key_at_time(draw->rung_time));
	begin_rung(draw, size);
	while (draw->size < size && picks < MOST_PICKS &&
		   gs_order_next(&draw->order, &pick))
	{
		GapAddress address =
			pick.is_listed
				? gap_pool_pick(draw->pool, pick.index, draw->order.listed + 1)
				: address_of_slot(draw, pick.index);

		picks++;
		draw->rung_time = pick.time;
		if (pick.is_listed ||
			gap_source_may_hold(source_at(draw, address), address))
			draw->rung[draw->size++] = (GapCandidate){
				address, pick.time, pick.is_listed, draw->order.listed};
	}
	end_rung(draw, 0);

	draw->ended = picks == 0;
	if (draw->ended)
		draw->covered = draw->order.last_key;
	else
		draw->rung_count++;
	return gap_pages_so_far() - start + (picks - draw->size) * GS_DRAW_TIME;
}

void
gap_draw_sweep(GapDraw *draw, const GapPool *pool, int64 first)
{
	const GapAddress *held = &pool->held[first];
	int size = (int) Min(pool->count - first, LARGEST_RUNG);

	Assert(size > 0);
	begin_rung(draw, size);
	for (; draw->size < size; draw->size++)
		draw->rung[draw->size] =
			(GapCandidate){held[draw->size], 0, true, first + draw->size};
	end_rung(draw, size / ((double) ((held[size - 1] - held[0]) >> 16) + 1));
}

GapAddress
gap_draw_next_address(GapDraw *draw)
{
	GsPageVisit visit;

	Assert(draw->next < draw->size);
	gap_lookahead_next(&draw->sources->lookahead, &visit);
	return draw->rung[draw->next++].address;
}

/* A row is known by its visible version, however it was reached. */
static GapAddress
last_row(const GapDraw *draw)
{
	ItemPointer version = &draw->sources->last->tuple.t_self;

	return gap_address_in(
		gap_address_table(draw->rung[draw->next - 1].address),
		gap_address(ItemPointerGetBlockNumber(version),
					ItemPointerGetOffsetNumber(version), false));
}

TupleTableSlot *
gap_draw_try(GapDraw *draw)
{
	GapCandidate *candidate = &draw->rung[draw->next++];
	TupleTableSlot *row;
	GsPageVisit visit;

	Assert(draw->next <= draw->size);
	gap_lookahead_next(&draw->sources->lookahead, &visit);
	draw->covered = Max(draw->covered, gs_key_at_time(candidate->time));
	draw->tried++;
	row = gap_sources_try(draw->sources, candidate->address,
						  candidate->from_entries);
	if (row == NULL && candidate->from_entries)
		gap_pool_strike_out(draw->pool, candidate->position);
	if (row != NULL && draw->matches->members > 0 &&
		matches_lookup(draw->matches, last_row(draw)) != NULL)
		return NULL;
	return row;
}

void
gap_draw_note_match(GapDraw *draw)
{
	bool found;

	matches_insert(draw->matches, last_row(draw), &found);
	Assert(!found);
}
