/*
 * row_copies.c
 *		Grows a Bernoulli sample up the ladder, copying rows as it meets them.
 *
 * So no page has to be visited again.  Each rung merges its rows with the
 * earlier rungs' into a new spool, which is thus in table order and has no row
 * twice.  The few rows too many are passed over when it is read.
 *
 * A sample that is too large for memory and has rows on every page would take
 * two passes anyway.  Then the first only counts the rows, the tables serve as
 * the spool, and all but n of their rows are passed over.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "core/ladder.h"
#include "scan/method/row_copies.h"

/* The least that a row takes in a spool. */
#define LEAST_COPY_BYTES 56

/* A rung that reads this share of the pages is as good as a pass. */
#define DENSE 0.9

/* The rows that a member has from earlier rungs, and the first of them. */
typedef struct Earlier
{
	GapSpool *spool;
	int64 place;
	int64 left;
	HeapTupleData first;
} Earlier;

/* Moves over those before an address, and tells whether one is at it. */
static bool
merge_up_to(Earlier *earlier, ItemPointer address, GapSpool *spool,
			GapMember *member)
{
	for (; earlier->left > 0; member->copies++)
	{
		int order = address != NULL
						? ItemPointerCompare(&earlier->first.t_self, address)
						: -1;

		if (order >= 0)
			return order == 0;
		CHECK_FOR_INTERRUPTS();
		gap_spool_add(spool, &earlier->first);
		if (--earlier->left > 0)
			gap_spool_read(earlier->spool, &earlier->place, &earlier->first);
	}
	return false;
}

static void
sample_member(GapMember *member, GapSpool *before, GapSpool *spool,
			  double fraction, uint64 key)
{
	Earlier earlier = {before, member->first_copy, member->copies, {0}};
	GapPageRows rows;
	HeapTupleData tuple;

	if (earlier.left > 0)
		gap_spool_read(before, &earlier.place, &earlier.first);
	member->first_copy = gap_spool_end(spool);
	member->copies = 0;

	gap_row_stream_start(&member->stream, fraction, key, member->bounds);
	while (gap_row_stream_next(&member->stream, &rows))
		for (int i = 0; i < rows.count; i++)
		{
			gap_heap_fetch(&member->stream.reader, rows.offsets[i], &tuple);
			if (merge_up_to(&earlier, &tuple.t_self, spool, member))
				continue;
			gap_spool_add(spool, &tuple);
			member->copies++;
		}
	merge_up_to(&earlier, NULL, spool, member);
}

/* Decides how many of each member's rows are to be passed over. */
static void
share_surplus(GapRowSample *sample, int64 wanted, uint64 key)
{
	GapMember *member = sample->members;
	int64 before = 0;
	GsSequential surplus;
	int64 position;

	if (sample->count <= wanted)
		return;
	if (sample->member_count == 1)
	{
		member->surplus = sample->count - wanted;
		return;
	}
	gs_sequential_init(&surplus, sample->count, sample->count - wanted,
					   GS_SEQUENTIAL_D, key);
	while ((position = gs_sequential_next(&surplus)) != 0)
	{
		CHECK_FOR_INTERRUPTS();
		for (; position > before + member->copies; member++)
			before += member->copies;
		member->surplus++;
	}
}

static bool
is_dense(GapRowSample *sample, double fraction)
{
	double pages = 0;
	double read = 0;

	for (int i = 0; i < sample->member_count; i++)
	{
		GapMember *member = &sample->members[i];
		BlockNumber nblocks = member->stream.reader.nblocks;

		pages += nblocks;
		read += nblocks *
				gs_page_density(fraction,
								member->bounds != NULL
									? gap_mean_bound(member->bounds, nblocks)
									: MaxHeapTuplesPerPage);
	}
	return read > DENSE * pages;
}

static void
count_all_rows(GapRowSample *sample)
{
	GapPageRows rows;

	gap_spool_destroy(sample->spool);
	sample->spool = NULL;
	sample->count = 0;
	for (int i = 0; i < sample->member_count; i++)
	{
		GapMember *member = &sample->members[i];

		member->copies = 0;
		gap_row_stream_start(&member->stream, 1, 0, NULL);
		while (gap_row_stream_next(&member->stream, &rows))
			member->copies += rows.count;
		sample->count += member->copies;
	}
}

void
gap_draw_copies(GapRowSample *sample, int64 wanted, uint64 key)
{
	double slots = 0;
	uint64 rungs = 0;
	GsLadder ladder;
	double fraction;

	for (int i = 0; i < sample->member_count; i++)
	{
		GapMember *member = &sample->members[i];

		slots += (double) member->stream.reader.nblocks * MaxHeapTuplesPerPage;
		member->copies = member->surplus = 0;
		gap_bounds_new_scan(member->bounds);
	}

	gs_ladder_init(&ladder, wanted);
	gs_ladder_limit(&ladder, slots);
	while ((fraction = gs_ladder_next(&ladder, sample->count)) > 0)
	{
		GapSpool *before = sample->spool;
		uint64 rung_key = gs_key(key, ++rungs);

		if (wanted > (int64) work_mem * 1024 / LEAST_COPY_BYTES &&
			is_dense(sample, fraction))
		{
			count_all_rows(sample);
			break;
		}
		sample->spool = gap_spool_create(GetMemoryChunkContext(sample),
										 (Size) work_mem * 1024 / 2);
		sample->count = 0;
		for (int i = 0; i < sample->member_count; i++)
		{
			CHECK_FOR_INTERRUPTS();
			sample_member(&sample->members[i], before, sample->spool, fraction,
						  gs_key(rung_key, i));
			sample->count += sample->members[i].copies;
		}
		gap_spool_destroy(before);
	}
	share_surplus(sample, wanted, gs_key(key, 0));
}

void
gap_start_copies(const GapRowSample *sample, int member, GapCopyReader *reader,
				 GapLookahead *lookahead)
{
	const GapMember *table = &sample->members[member];

	gs_sequential_init(&reader->chosen, table->copies,
					   table->copies - table->surplus, GS_SEQUENTIAL_D,
					   gs_key(gs_key(sample->key, 0), member));
	reader->passed = 0;
	reader->place = table->first_copy;
	if (sample->spool != NULL || table->copies == 0)
		return;
	if (reader->stream.reader.rel == NULL)
		gap_row_stream_open(&reader->stream, table->rel,
							table->stream.reader.snapshot, lookahead);
	gap_row_stream_start(&reader->stream, 1, 0, NULL);
	reader->rows.count = reader->next_row = 0;
}

void
gap_end_copies(GapCopyReader *reader)
{
	if (reader->stream.reader.rel != NULL)
		gap_row_stream_close(&reader->stream);
}

/* Passes over so many of the table's rows, and fetches the next. */
static void
read_table(GapCopyReader *reader, int64 gap, HeapTuple tuple)
{
	while (gap >= reader->rows.count - reader->next_row)
	{
		gap -= reader->rows.count - reader->next_row;
		reader->next_row = 0;
		if (!gap_row_stream_next(&reader->stream, &reader->rows))
			elog(ERROR, "a table has lost rows that the snapshot sees");
	}
	reader->next_row += (int) gap;
	gap_heap_fetch(&reader->stream.reader,
				   reader->rows.offsets[reader->next_row++], tuple);
}

bool
gap_next_copy(const GapRowSample *sample, GapCopyReader *reader,
			  HeapTuple tuple)
{
	int64 position = gs_sequential_next(&reader->chosen);

	if (position == 0)
		gap_row_stream_stop(&reader->stream);
	else if (sample->spool == NULL)
	{
		read_table(reader, position - reader->passed - 1, tuple);
		reader->passed = position;
	}
	for (; reader->passed < position; reader->passed++)
	{
		CHECK_FOR_INTERRUPTS();
		gap_spool_read(sample->spool, &reader->place, tuple);
	}
	return position != 0;
}
