/*
 * row_stream.c
 *		Reads the pages of a page stream, and finds their chosen rows.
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

	gs_page_design_init(&stream->pages.design, fraction, MaxHeapTuplesPerPage,
						key);
	/* A sample of everything has nothing to skip. */
	stream->pages.bounds = fraction < 1 ? bounds : NULL;
	gap_page_stream_start(&stream->pages, reader->nblocks);
	gap_lookahead_start(reader->lookahead, reader->rel, reader->nblocks,
						gap_page_stream_density(&stream->pages, fraction),
						gap_page_stream_next, &stream->pages);
}

/* Versions come in the order of their roots, which is nearly always theirs. */
static void
add_version(GapPageRows *rows, OffsetNumber version)
{
	int hole = rows->count;

	if (version == InvalidOffsetNumber)
		return;
	for (; hole > 0 && rows->offsets[hole - 1] > version; hole--)
		rows->offsets[hole] = rows->offsets[hole - 1];
	rows->offsets[hole] = version;
	rows->count++;
}

bool
gap_row_stream_next(GapRowStream *stream, GapPageRows *rows)
{
	GapHeapReader *reader = &stream->reader;
	GsPageVisit visit;

	rows->count = 0;
	while (rows->count == 0 && gap_lookahead_next(reader->lookahead, &visit))
	{
		OffsetNumber last = gap_heap_open_page(reader, visit.page);
		OffsetNumber offset;
		GsSlotStream slots;

		gs_slot_stream_init(&slots, &stream->pages.design, visit);
		last = Min(last, MaxHeapTuplesPerPage);
		while ((offset = gs_slot_stream_next(&slots, last)) != 0)
		{
			if (stream->pages.bounds != NULL)
				add_version(
					rows, gap_heap_visible_version(reader->rel, reader->buffer,
												   reader->snapshot, offset));
			else if (gap_heap_is_visible(reader, offset))
				rows->offsets[rows->count++] = offset;
		}
		gap_heap_unlock_page(reader);
	}
	if (rows->count == 0)
		gap_heap_release_page(reader);
	return rows->count > 0;
}
