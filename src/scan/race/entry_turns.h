/*
 * entry_turns.h
 *		Reads the entries of all a race's sources into one pool, a turn at a
 *		time.
 */
#ifndef GAP_ENTRY_TURNS_H
#define GAP_ENTRY_TURNS_H

#include "core/budget.h"
#include "scan/race/sources.h"
#include "scan/store/pool.h"

typedef struct GapEntryTurns
{
	GapSources *sources;
	GapPool pool;
	int reading; /* the first source that has entries left to read */
	bool usable; /* will there be a pool to draw from, once they are read? */
	double time; /* that reading has taken */
	double heap_pages; /* that the sources already read have named */
	bool lossy;		   /* does the pool have every slot of some page? */

	/* What holds for every source. */
	bool slots_allowed;	 /* may its slots be drawn meanwhile? */
	bool all_indexed;	 /* does it have entries? */
	bool all_index_only; /* is PostgreSQL's scan those entries and no more? */
	bool all_step;		 /* can it do without a bitmap? */
	bool all_fetch;		 /* does PostgreSQL's scan fetch every row? */
	bool all_bitmaps;	 /* has it a bitmap, or few pages and no index? */
} GapEntryTurns;

extern void gap_entry_turns_init(GapEntryTurns *turns, GapSources *sources);

/* For each scan, after the roll call. */
extern void gap_entry_turns_start(GapEntryTurns *turns);

/* The source that the next turn would begin with, or NULL if none is left. */
static inline GapSource *
gap_entry_turns_next(const GapEntryTurns *turns)
{
	return turns->usable && turns->reading < turns->sources->count
			   ? turns->sources->present[turns->reading]
			   : NULL;
}

/*
 * Reads for about so long, and returns what is to be charged for it.
 *
 * "replaces_rival" says that PostgreSQL's plan will not be run.  Bitmaps are
 * then built freely, and kept for a sweep.  Otherwise a bitmap is built only
 * by the turn that begins with it.
 */
extern double gap_entry_turns_take(GapEntryTurns *turns, double time,
								   bool replaces_rival);

#endif /* GAP_ENTRY_TURNS_H */
