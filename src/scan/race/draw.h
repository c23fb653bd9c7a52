/*
 * draw.h
 *		Gives the rows of a node's sources in random order, one at a time.
 *
 * A candidate is a slot of a table, or an entry from a pool.  core/order.h
 * says in which order they come, and at which places.  They are drawn a few at
 * a time, so that their pages can be prefetched; such a batch is a rung.  But
 * they are fetched and tested one by one, so the caller can stop after any.
 */
#ifndef GAP_DRAW_H
#define GAP_DRAW_H

#include "core/order.h"
#include "scan/race/sources.h"
#include "scan/store/pool.h"

typedef struct GapCandidate
{
	GapAddress address;
	double time; /* see core/order.h */
	bool from_entries;
	int64 position; /* in the pool, if it is from there */
} GapCandidate;

typedef struct GapDraw
{
	GapSources *sources;
	GapPool *pool; /* NULL while only slots are drawn */
	GsOrder order;
	int64 *slots_up_to; /* for each source, with those before it */
	double covered;		/* every place below this has been tried */
	int64 tried;		/* since the draw began */
	bool ended;			/* has "covered" reached the order's last key? */

	GapCandidate *rung;
	int allocated;
	int size;
	int next;
	int prefetched;
	double rung_time; /* how far the rung reaches */
	int64 rung_count; /* for EXPLAIN, over all rescans */

	/* A slot can be drawn twice, and a row again as an entry. */
	struct matches_hash *matches;
} GapDraw;

extern void gap_draw_init(GapDraw *draw, GapSources *sources);

/* Forgets all places and matches. */
extern void gap_draw_reset(GapDraw *draw);

/*
 * Goes on from "covered" with other candidates: the pool's entries, if it is
 * not NULL, and if asked, the slots of each source that is not in the pool.
 */
extern void gap_draw_begin(GapDraw *draw, GapPool *pool, bool with_slots);

static inline bool
gap_draw_needs_rung(const GapDraw *draw)
{
	return draw->next == draw->size;
}

/*
 * Draws the next rung, for a caller who lacks so many matches.  Returns the
 * time that took.  It tells something about the rung's candidates, so it must
 * have no say in whether they are tried.
 */
extern double gap_draw_rung(GapDraw *draw, double missing);

/* Tries the rung's next candidate.  NULL if that gives no new row. */
extern TupleTableSlot *gap_draw_try(GapDraw *draw);

/* The row that was last tried is a match, and is not to be given again. */
extern void gap_draw_note_match(GapDraw *draw);

/*
 * How many candidates are left.  INFINITY if there are slots, or if the pool
 * was thinned: its size then tells about the candidates still waiting.
 */
extern double gap_draw_remaining(const GapDraw *draw);

/* Makes the next rung of a pool's entries in table order, with no places. */
extern void gap_draw_sweep(GapDraw *draw, const GapPool *pool, int64 first);

/* The address of such a rung's next entry, which the caller is to fetch. */
extern GapAddress gap_draw_next_address(GapDraw *draw);

/* The most matches that a race may hold, each with its address and prints. */
extern int64 gap_most_matches(void);

#endif /* GAP_DRAW_H */
