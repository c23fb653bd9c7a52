/*
 * page_stream.c
 *		Gaps over pages and slots.
 */
#include "core/page_stream.h"
#include "core/portable_math.h"

double
gs_page_density(double fraction, double slots)
{
	return -gs_expm1(slots * gs_log1p(-fraction));
}

void
gs_page_design_init(GsPageDesign *design, double fraction, uint32_t slots,
					uint64_t key)
{
	design->chunk_key = gs_key(key, 0);
	design->page_key = gs_key(key, 1);
	design->rate = gs_rate(fraction);
	design->slots = slots;
	design->runs = (GsRuns){0};
	gs_page_design_bound(design, fraction, slots);
}

void
gs_page_design_bound(GsPageDesign *design, double fraction, uint32_t bound)
{
	double density = gs_page_density(fraction, bound);

	design->bound = bound;
	design->density = density;
	design->overflow_rate =
		gs_rate(fraction < density ? fraction / density : 1);
}

void
gs_page_design_spread(GsPageDesign *design, double fraction)
{
	gs_runs_init(&design->runs, fraction,
				 gs_key(design->page_key, UINT64_MAX));
}

void
gs_page_stream_init(GsPageStream *stream, const GsPageDesign *design,
					uint64_t start, uint64_t end)
{
	stream->design = design;
	stream->page = start;
	stream->end = end;
}

/* A run may reach outside the stream's pages, and its pick may lie there. */
static bool
next_spread_page(GsPageStream *stream, GsPageVisit *visit)
{
	const GsRuns *runs = &stream->design->runs;

	while (stream->page < stream->end)
	{
		uint64_t run = stream->page / runs->length;
		uint64_t pick = gs_runs_pick(runs, run);
		bool inside = pick >= stream->page && pick < stream->end;

		gs_poll(run);
		stream->page = (run + 1) * runs->length;
		if (inside)
		{
			*visit = (GsPageVisit){(uint32_t) pick, 1};
			return true;
		}
	}
	return false;
}

bool
gs_page_stream_next(GsPageStream *stream, GsPageVisit *visit)
{
	const GsPageDesign *design = stream->design;

	if (design->runs.length != 0)
		return next_spread_page(stream, visit);
	while (stream->page < stream->end)
	{
		uint64_t chunk = stream->page / GS_CHUNK_PAGES;
		uint64_t chunk_end = (chunk + 1) * GS_CHUNK_PAGES;
		int64_t gap;

		/* Every step moves on by a page or more, so this is a new chunk. */
		if (stream->page % GS_CHUNK_PAGES == 0)
		{
			gs_poll(chunk);
			gs_rng_init(&stream->rng, gs_key(design->chunk_key, chunk));
		}

		gap = gs_gap_geometric(&stream->rng, design->rate.scale);
		if ((uint64_t) gap >= (chunk_end - stream->page) * design->slots)
		{
			stream->page = chunk_end;
			continue;
		}

		visit->page = (uint32_t) stream->page + (uint32_t) gap / design->slots;
		visit->first_slot = (uint32_t) gap % design->slots + 1;
		stream->page = (uint64_t) visit->page + 1;
		if (visit->first_slot <= design->bound)
			return visit->page < stream->end;
	}
	return false;
}

static uint64_t
draw_slot(GsSlotStream *stream, uint32_t last_slot)
{
	const GsPageDesign *design = stream->design;
	uint64_t slot;

	/* In a sparse sample most first slots are empty, so this can wait. */
	if (!stream->started)
	{
		gs_bernoulli_init(&stream->further, design->rate,
						  gs_key(design->page_key, stream->page));
		stream->started = true;
	}
	slot = stream->base + gs_bernoulli_next(&stream->further);

	if (gs_unlikely(slot > design->bound && last_slot > design->bound &&
					!stream->in_overflow))
	{
		gs_bernoulli_init(&stream->further, design->overflow_rate,
						  gs_rng_next(&stream->further.rng));
		stream->base = design->bound;
		stream->in_overflow = true;
		slot = stream->base + gs_bernoulli_next(&stream->further);
	}
	return slot;
}

uint32_t
gs_slot_stream_next(GsSlotStream *stream, uint32_t last_slot)
{
	uint64_t slot = stream->first;

	stream->first = 0;
	if (slot == 0)
		slot = draw_slot(stream, last_slot);
	return slot > last_slot ? 0 : (uint32_t) slot;
}
