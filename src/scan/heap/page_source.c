/*
 * page_source.c
 *		Shares out a page stream among processes, and thins it by the index.
 *
 * The processes may see different lengths of the table.  That is harmless:
 * each length was taken after the snapshot, so the pages in question hold no
 * row that the snapshot can see.
 */
#include "postgres.h"

#include "scan/heap/page_source.h"

/*
 * A process claims a run of chunks at a time.  Long runs suit the kernel's
 * read-ahead; having many keeps the processes equally busy to the end.
 */
#define MIN_CLAIMS 256
#define MAX_CHUNKS_PER_CLAIM 32

#define FEW_PAGES 0.01

void
gap_page_stream_start(GapPageStream *stream, BlockNumber nblocks)
{
	stream->nblocks = nblocks;
	gs_page_stream_init(&stream->pages, &stream->design, 0,
						stream->next_page == NULL ? nblocks : 0);
}

static bool
claim_pages(GapPageStream *stream)
{
	uint64 chunks = stream->nblocks / (GS_CHUNK_PAGES * MIN_CLAIMS) + 1;
	uint64 length = Min(chunks, MAX_CHUNKS_PER_CLAIM) * GS_CHUNK_PAGES;
	uint64 start = pg_atomic_fetch_add_u64(stream->next_page, (int64) length);

	gs_page_stream_init(&stream->pages, &stream->design, start,
						Min(start + length, stream->nblocks));
	return start < stream->nblocks;
}

bool
gap_page_stream_next(void *source, GsPageVisit *visit)
{
	GapPageStream *stream = source;

	do
	{
		while (gs_page_stream_next(&stream->pages, visit))
			if ((stream->filter == NULL ||
				 gap_page_set_has(stream->filter, visit->page)) &&
				(stream->bounds == NULL ||
				 visit->first_slot <=
					 gap_bound_of(stream->bounds, visit->page)))
				return true;
	} while (stream->next_page != NULL && claim_pages(stream));
	return false;
}

double
gap_page_stream_choose_bounds(GapPageStream *stream, GapBounds *bounds,
							  double fraction, BlockNumber nblocks)
{
	double density = stream->design.density;

	/* With hardly a page to visit, there is nothing to judge. */
	stream->bounds = fraction < 1 ? bounds : NULL;
	if (stream->bounds != NULL && density * nblocks > FEW_PAGES)
	{
		density = gs_page_density(fraction, gap_mean_bound(bounds, nblocks));
		if (density > GAP_MAX_DENSITY_FOR_BOUNDS)
			stream->bounds = NULL;
	}
	if (stream->bounds == NULL)
		return stream->design.density;
	gap_bounds_count_scan(bounds);
	return density;
}
