/*
 * row_sample.c
 *		Grows a Bernoulli sample up the ladder, then thins it to n rows.
 *
 * That is for a seeded sample, and row_copies.c does it for the others.
 *
 * The only large allocation is the array of rows, eight bytes each.  The
 * ladder overshoots n by O(sqrt(n)), and the array grows by a quarter at a
 * time.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "core/ladder.h"
#include "core/sequential.h"
#include "common/relation.h"
#include "scan/method/row_sample.h"

#define MAX_MEMBERS (1 << (63 - GAP_MEMBER_SHIFT))
#define INITIAL_ROWS 1024

StaticAssertDecl(MaxHeapTuplesPerPage < 1 << GAP_OFFSET_BITS,
				 "an offset must fit in its part of a GapRow");

/*
 * A rung meets its rows in ascending order, and merges them with the earlier
 * rungs' in place.  Those wait at the end of the array, from "waiting" on, and
 * the merged rows fill it from the start.
 */
typedef struct Rung
{
	GapRowSample *sample;
	int64 waiting;
	double fraction;
	uint64 key;
} Rung;

static int
compare_members(const void *left, const void *right)
{
	uint64 a = ((const GapMember *) left)->key;
	uint64 b = ((const GapMember *) right)->key;

	return (a > b) - (a < b);
}

GapRowSample *
gap_row_sample_create(List *tables, bool seeded)
{
	GapRowSample *sample = palloc0(sizeof(*sample));
	ListCell *cell;

	if (list_length(tables) > MAX_MEMBERS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("GAP_ROWS cannot sample more than %d tables at once",
					   MAX_MEMBERS));

	sample->members = palloc0(list_length(tables) * sizeof(GapMember));
	foreach(cell, tables)
	{
		GapMember *member = &sample->members[sample->member_count++];

		CHECK_FOR_INTERRUPTS();
		member->rel = lfirst(cell);
		member->bounds = seeded ? NULL : gap_bounds_open(member->rel);
		member->key = gap_relation_key(RelationGetRelid(member->rel));
	}
	qsort(sample->members, sample->member_count, sizeof(GapMember),
		  compare_members);

	sample->seeded = seeded;
	gap_lookahead_init(&sample->lookahead);
	sample->allocated = INITIAL_ROWS;
	sample->rows = palloc(INITIAL_ROWS * sizeof(GapRow));
	return sample;
}

void
gap_row_sample_close(GapRowSample *sample)
{
	for (int member = 0; member < sample->member_count; member++)
		gap_bounds_close(sample->members[member].bounds);
	gap_spool_destroy(sample->spool);
}

int
gap_row_sample_member(const GapRowSample *sample, Oid relid)
{
	for (int member = 0; member < sample->member_count; member++)
		if (RelationGetRelid(sample->members[member].rel) == relid)
			return member;
	elog(ERROR, "relation %u is not among those that GAP_ROWS drew from",
		 relid);
}

int64
gap_row_sample_seek(const GapRowSample *sample, GapRow row)
{
	int64 low = 0;
	int64 high = sample->count;

	while (low < high)
	{
		int64 middle = low + (high - low) / 2;

		if (sample->rows[middle] < row)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Makes the rows from "first" to "end" the waiting ones. */
static void
move_to_end(Rung *rung, int64 first, int64 end)
{
	GapRowSample *sample = rung->sample;

	rung->waiting = sample->allocated - (end - first);
	memmove(sample->rows + rung->waiting, sample->rows + first,
			(end - first) * sizeof(GapRow));
}

/* Merges the waiting rows up to and including this one. */
static void
merge_through(Rung *rung, GapRow row)
{
	GapRowSample *sample = rung->sample;

	while (rung->waiting < sample->allocated &&
		   sample->rows[rung->waiting] <= row)
		sample->rows[sample->count++] = sample->rows[rung->waiting++];
}

static void
add_row(Rung *rung, GapRow row)
{
	GapRowSample *sample = rung->sample;

	merge_through(rung, row);
	if (sample->count > 0 && sample->rows[sample->count - 1] == row)
		return;

	if (sample->count == rung->waiting)
	{
		int64 before = sample->allocated;
		int64 after = before + before / 4;

		sample->rows = repalloc_huge(sample->rows, after * sizeof(GapRow));
		sample->allocated = after;
		move_to_end(rung, rung->waiting, before);
	}
	sample->rows[sample->count++] = row;
}

static void
sample_member(Rung *rung, int member)
{
	GapMember *table = &rung->sample->members[member];
	GapPageRows rows;

	gap_row_stream_start(&table->stream, rung->fraction,
						 gs_key(rung->key, table->key), NULL);
	while (gap_row_stream_next(&table->stream, &rows))
		for (int i = 0; i < rows.count; i++)
			add_row(rung, gap_row(member, table->stream.reader.blockno,
								  rows.offsets[i]));
}

static void
thin(GapRowSample *sample, int64 wanted, uint64 key)
{
	GsSequential chosen;
	int64 position;

	gs_sequential_init(&chosen, sample->count, wanted, GS_SEQUENTIAL_D, key);
	sample->count = 0;
	while ((position = gs_sequential_next(&chosen)) != 0)
	{
		CHECK_FOR_INTERRUPTS();
		sample->rows[sample->count++] = sample->rows[position - 1];
	}
}

void
gap_draw_addresses(GapRowSample *sample, int64 wanted, uint64 key)
{
	Rung rung = {.sample = sample};
	uint64 rungs = 0;
	GsLadder ladder;

	gs_ladder_init(&ladder, wanted);
	while ((rung.fraction = gs_ladder_next(&ladder, sample->count)) > 0)
	{
		rung.key = gs_key(key, ++rungs);
		move_to_end(&rung, 0, sample->count);
		sample->count = 0;
		for (int member = 0; member < sample->member_count; member++)
		{
			CHECK_FOR_INTERRUPTS();
			sample_member(&rung, member);
		}
		merge_through(&rung, PG_UINT64_MAX);
	}
	thin(sample, wanted, gs_key(key, 0));
}

void
gap_row_sample_draw(GapRowSample *sample, GapRowDrawer draw, int64 wanted,
					uint64 key, Snapshot snapshot)
{
	for (; sample->opened < sample->member_count; sample->opened++)
	{
		GapMember *member = &sample->members[sample->opened];

		gap_row_stream_open(&member->stream, member->rel, snapshot,
							&sample->lookahead);
	}

	sample->drawn = false;
	sample->count = 0;
	draw(sample, wanted, key);
	sample->wanted = wanted;
	sample->key = key;
	sample->drawn = true;
}
