/*
 * page_stream.h
 *		A Bernoulli sample of a table, found without looking at the table.
 *
 * Every page is taken to have the same number of slots, as many as a page can
 * have rows, and each slot is chosen independently.  An empty slot yields
 * nothing, so each row is chosen with the slots' probability, and a page with
 * no chosen slot need not be read.
 *
 * Invariant: whether a slot is chosen depends only on the key, the fraction
 * and the slot's position.  A gap stream finds each page's first chosen slot,
 * and restarts at fixed chunk boundaries with a key made from the chunk's
 * number.  The page's further slots have a stream keyed by the page's number.
 * Thus neither what a page holds, nor the table's length, nor the order in
 * which chunks are taken can move a choice.
 */
#ifndef GS_PAGE_STREAM_H
#define GS_PAGE_STREAM_H

#include "core/bernoulli.h"
#include "core/runs.h"

#define GS_CHUNK_PAGES 256

typedef struct GsPageDesign
{
	uint64_t chunk_key;
	uint64_t page_key;
	GsRate rate;
	uint32_t slots; /* on a page */

	/* See gs_page_design_bound().  Without a bound, it equals slots. */
	uint32_t bound;
	GsRate overflow_rate;

	/* See gs_page_design_spread().  Without it, their length is 0. */
	GsRuns runs;

	double density; /* the probability that a page is visited */
} GsPageDesign;

typedef struct GsPageVisit
{
	uint32_t page;		 /* from 0 */
	uint32_t first_slot; /* from 1 */
} GsPageVisit;

/* The pages to visit, in ascending order. */
typedef struct GsPageStream
{
	const GsPageDesign *design;
	GsRng rng;
	uint64_t page; /* the first that is undecided */
	uint64_t end;
} GsPageStream;

/* The chosen slots of one visited page, in ascending order. */
typedef struct GsSlotStream
{
	const GsPageDesign *design;
	GsBernoulli further;
	uint32_t page;
	uint32_t base;	  /* the slot before the first item of "further" */
	uint32_t first;	  /* the visit's first slot, until it is returned */
	bool started;	  /* has "further" been set up? */
	bool in_overflow; /* is it past the bound? */
} GsSlotStream;

/* The probability that at least one of so many slots is chosen. */
extern double gs_page_density(double fraction, double slots);

extern void gs_page_design_init(GsPageDesign *design, double fraction,
								uint32_t slots, uint64_t key);

/*
 * Visits only pages with a chosen slot among the first "bound", at least 1.
 * That happens with probability q = 1 - (1-p)^bound, so on a visited page each
 * slot above the bound is chosen with probability p/q.  Every slot keeps the
 * probability p, and those up to the bound are chosen just as before.
 */
extern void gs_page_design_bound(GsPageDesign *design, double fraction,
								 uint32_t bound);

/* Has a design with one slot a page choose them by runs, not independently. */
extern void gs_page_design_spread(GsPageDesign *design, double fraction);

/* Covers pages start .. end - 1, where start is the first page of a chunk. */
extern void gs_page_stream_init(GsPageStream *stream,
								const GsPageDesign *design, uint64_t start,
								uint64_t end);
extern bool gs_page_stream_next(GsPageStream *stream, GsPageVisit *visit);

static inline void
gs_slot_stream_init(GsSlotStream *stream, const GsPageDesign *design,
					GsPageVisit visit)
{
	stream->design = design;
	stream->page = visit.page;
	stream->base = visit.first_slot;
	stream->first = visit.first_slot;
	stream->started = false;
	stream->in_overflow = false;
}

/* The next chosen slot up to last_slot.  A result of 0 ends the stream. */
extern uint32_t gs_slot_stream_next(GsSlotStream *stream, uint32_t last_slot);

#endif /* GS_PAGE_STREAM_H */
