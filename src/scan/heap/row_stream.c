/*
 * row_stream.c
 *		Reads the pages of a page stream or of index entries, and finds their
 *		chosen rows.
 *
 * Where the server has read streams, a dense sample uses one, as a sequential
 * scan does: it joins neighbouring pages into one request.  For pages that lie
 * apart it is slower than the lookahead.
 */
#include "postgres.h"

#include "scan/heap/compat.h"
#include "scan/heap/row_stream.h"

/* A read stream pays from this share of a table's pages, and so many. */
#define MIN_DENSITY_FOR_READS 0.65
#define MIN_PAGES_FOR_READS 64

static BlockNumber
next_block_to_read(struct ReadStream *reads pg_attribute_unused(), void *pages,
				   void *data)
{
	GsPageVisit *visit = data;

	return gap_page_stream_next(pages, visit) ? visit->page
											  : InvalidBlockNumber;
}

static void
begin_reads(GapRowStream *stream)
{
	GapHeapReader *reader = &stream->reader;
	MemoryContext old = MemoryContextSwitchTo(reader->lookahead->context);

	stream->reads = gap_begin_reads(
		reader->rel, reader->strategy, next_block_to_read, &stream->pages,
		sizeof(GsPageVisit), stream->pages.bounds != NULL);
	MemoryContextSwitchTo(old);
}

static void
end_reads(GapRowStream *stream)
{
	if (stream->reads != NULL)
		read_stream_end(stream->reads);
	stream->reads = NULL;
}

/* Leaves the page pinned, for gap_heap_open_page to find. */
static bool
next_read(GapRowStream *stream, GsPageVisit *visit)
{
	GapHeapReader *reader = &stream->reader;
	void *data = NULL;

	gap_heap_release_page(reader);
	reader->buffer = read_stream_next_buffer(stream->reads, &data);
	if (!BufferIsValid(reader->buffer))
	{
		end_reads(stream);
		return false;
	}
	*visit = *(GsPageVisit *) data;
	reader->blockno = visit->page;
	return true;
}

void
gap_row_stream_open(GapRowStream *stream, Relation rel, Snapshot snapshot,
					GapLookahead *lookahead)
{
	gap_heap_begin(&stream->reader, rel, snapshot, lookahead);
}

void
gap_row_stream_stop(GapRowStream *stream)
{
	end_reads(stream);
	gap_heap_release_page(&stream->reader);
}

void
gap_row_stream_close(GapRowStream *stream)
{
	end_reads(stream);
	gap_heap_end(&stream->reader);
}

void
gap_row_stream_start(GapRowStream *stream, double fraction, uint64 key,
					 GapBounds *bounds)
{
	GapHeapReader *reader = &stream->reader;
	double density;

	end_reads(stream);
	stream->following = false;
	reader->keep_pages = false;
	gs_page_design_init(&stream->pages.design, fraction, MaxHeapTuplesPerPage,
						key);
	density = gap_page_stream_choose_bounds(&stream->pages, bounds, fraction,
											reader->nblocks);
	gap_page_stream_start(&stream->pages, reader->nblocks);
	gap_lookahead_start(reader->lookahead, reader->rel, reader->nblocks,
						density, gap_page_stream_next, &stream->pages);
	if (density >= MIN_DENSITY_FOR_READS &&
		reader->nblocks >= MIN_PAGES_FOR_READS &&
		reader->lookahead->distance > 0)
		begin_reads(stream);
}

void
gap_row_stream_start_first(GapRowStream *stream, BlockNumber pages)
{
	Assert(stream->pages.next_page == NULL);
	gap_row_stream_start(stream, 1, 0, NULL);
	gap_page_stream_start(&stream->pages, Min(pages, stream->reader.nblocks));
}

/* A GapPageSource. */
static bool
next_page_of_batch(void *source, GsPageVisit *visit)
{
	GapRowStream *stream = source;

	if (stream->ahead == stream->batch_size)
		return false;
	visit->page = gap_address_page(stream->batch[stream->ahead]);
	visit->first_slot = Max(gap_address_offset(stream->batch[stream->ahead]),
							FirstOffsetNumber);
	while (stream->ahead < stream->batch_size &&
		   gap_address_page(stream->batch[stream->ahead]) == visit->page)
		stream->ahead++;
	return true;
}

void
gap_row_stream_follow(GapRowStream *stream, const GapAddress *batch,
					  int64 size)
{
	GapHeapReader *reader = &stream->reader;
	double span;

	end_reads(stream);
	stream->following = reader->keep_pages = true;
	stream->batch = batch;
	stream->batch_size = size;
	stream->ahead = stream->fetched = 0;
	if (size <= 1)
		return;
	span = gap_address_page(batch[size - 1]) - gap_address_page(batch[0]);
	gap_lookahead_start(reader->lookahead, reader->rel, reader->nblocks,
						(double) size / (span + 1), next_page_of_batch,
						stream);
}

void
gap_row_stream_sample_whole_pages(GapRowStream *stream, double rate,
								  uint64 key)
{
	stream->whole_page_rate = rate;
	gs_rng_init(&stream->coins, key);
}

static bool
next_visit(GapRowStream *stream, GsPageVisit *visit)
{
	if (stream->reads != NULL)
		return next_read(stream, visit);
	if (stream->following && stream->batch_size <= 1)
		return next_page_of_batch(stream, visit);
	return gap_lookahead_next(stream->reader.lookahead, visit);
}

static void
fetch_whole_page(GapRowStream *stream, OffsetNumber last, GapPageRows *rows)
{
	double rate = stream->whole_page_rate;

	last = Min(last, MaxHeapTuplesPerPage);
	for (OffsetNumber offset = FirstOffsetNumber; offset <= last; offset++)
		if ((rate >= 1 || gs_rng_uniform(&stream->coins) < rate) &&
			gap_heap_is_visible(&stream->reader, offset))
			rows->offsets[rows->count++] = offset;
	stream->live += rows->count;
}

static void
fetch_entries(GapRowStream *stream, OffsetNumber last, GapPageRows *rows)
{
	GapHeapReader *reader = &stream->reader;

	stream->recheck = false;
	for (; stream->fetched < stream->batch_size &&
		   gap_address_page(stream->batch[stream->fetched]) == reader->blockno;
		 stream->fetched++)
	{
		GapAddress address = stream->batch[stream->fetched];

		stream->recheck |= gap_address_needs_recheck(address);
		if (gap_address_offset(address) == GAP_WHOLE_PAGE)
			fetch_whole_page(stream, last, rows);
		else if (gap_heap_add_version(rows, reader->rel, reader->buffer,
									  reader->snapshot,
									  gap_address_offset(address)))
			stream->live++;
		else
			stream->dead++;
	}
}

static void
fetch_slots(GapRowStream *stream, GsPageVisit visit, OffsetNumber last,
			GapPageRows *rows)
{
	GapHeapReader *reader = &stream->reader;
	OffsetNumber offset;
	GsSlotStream slots;

	gs_slot_stream_init(&slots, &stream->pages.design, visit);
	last = Min(last, MaxHeapTuplesPerPage);
	while ((offset = gs_slot_stream_next(&slots, last)) != 0)
	{
		if (stream->pages.bounds != NULL)
			gap_heap_add_version(rows, reader->rel, reader->buffer,
								 reader->snapshot, offset);
		else if (gap_heap_is_visible(reader, offset))
			rows->offsets[rows->count++] = offset;
	}
}

bool
gap_row_stream_next(GapRowStream *stream, GapPageRows *rows)
{
	GapHeapReader *reader = &stream->reader;
	GsPageVisit visit;

	rows->count = 0;
	while (rows->count == 0 && next_visit(stream, &visit))
	{
		OffsetNumber last = gap_heap_open_page(reader, visit.page);

		if (stream->following)
			fetch_entries(stream, last, rows);
		else
			fetch_slots(stream, visit, last, rows);
		gap_heap_unlock_page(reader);
	}

	/* The next batch may well start on the same page. */
	if (rows->count == 0 && !stream->following)
		gap_heap_release_page(reader);
	return rows->count > 0;
}
