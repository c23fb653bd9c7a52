/*
 * row_stream.c
 *		Reads the pages of a page stream or of index entries, and finds their
 *		chosen rows.
 */
#include "postgres.h"

#include "scan/heap/row_stream.h"

void
gap_row_stream_open(GapRowStream *stream, Relation rel, Snapshot snapshot,
					GapLookahead *lookahead)
{
	gap_heap_begin(&stream->reader, rel, snapshot, lookahead);
}

void
gap_row_stream_close(GapRowStream *stream)
{
	gap_heap_end(&stream->reader);
}

void
gap_row_stream_start(GapRowStream *stream, double fraction, uint64 key,
					 GapBounds *bounds)
{
	GapHeapReader *reader = &stream->reader;
	double density;

	stream->entries = NULL;
	reader->keep_pages = false;
	gs_page_design_init(&stream->pages.design, fraction, MaxHeapTuplesPerPage,
						key);
	density = gap_page_stream_choose_bounds(&stream->pages, bounds, fraction,
											reader->nblocks);
	gap_page_stream_start(&stream->pages, reader->nblocks);
	gap_lookahead_start(reader->lookahead, reader->rel, reader->nblocks,
						density, gap_page_stream_next, &stream->pages);
}

void
gap_row_stream_follow(GapRowStream *stream, GapEntries *entries)
{
	stream->entries = entries;
	stream->reader.keep_pages = true;
	stream->batch_size = stream->ahead = stream->fetched = 0;
}

/* A GapPageSource. */
static bool
next_page_of_batch(void *source, GsPageVisit *visit)
{
	GapRowStream *stream = source;

	if (stream->ahead == stream->batch_size)
		return false;
	visit->page = gap_address_page(stream->batch[stream->ahead]);
	visit->first_slot = gap_address_offset(stream->batch[stream->ahead]);
	while (stream->ahead < stream->batch_size &&
		   gap_address_page(stream->batch[stream->ahead]) == visit->page)
		stream->ahead++;
	return true;
}

static bool
next_visit(GapRowStream *stream, GsPageVisit *visit)
{
	GapHeapReader *reader = &stream->reader;

	if (stream->entries != NULL && stream->fetched == stream->batch_size)
	{
		int64 size = gap_entries_next_batch(stream->entries, &stream->batch);
		BlockNumber span;

		stream->batch_size = size;
		stream->ahead = stream->fetched = 0;
		if (size <= 1)
			return next_page_of_batch(stream, visit);
		span = gap_address_page(stream->batch[size - 1]) -
			   gap_address_page(stream->batch[0]);
		gap_lookahead_start(reader->lookahead, reader->rel, reader->nblocks,
							(double) size / (span + 1.0), next_page_of_batch,
							stream);
	}
	return gap_lookahead_next(reader->lookahead, visit);
}

static void
fetch_entries(GapRowStream *stream, GapPageRows *rows)
{
	GapHeapReader *reader = &stream->reader;

	for (; stream->fetched < stream->batch_size &&
		   gap_address_page(stream->batch[stream->fetched]) == reader->blockno;
		 stream->fetched++)
	{
		if (gap_heap_add_version(
				rows, reader->rel, reader->buffer, reader->snapshot,
				gap_address_offset(stream->batch[stream->fetched])))
			stream->live++;
		else
		{
			stream->dead++;
			gap_entries_note_dead(stream->entries);
		}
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

		if (stream->entries != NULL)
			fetch_entries(stream, rows);
		else
			fetch_slots(stream, visit, last, rows);
		gap_heap_unlock_page(reader);
	}
	if (rows->count == 0)
		gap_heap_release_page(reader);
	return rows->count > 0;
}
