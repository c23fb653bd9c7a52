/*
 * rungs.h
 *		Items in the order of independent uniform keys, a few at a time, for
 *		as long as that is likely to beat reading them all.
 *
 * Of the items whose keys are not below a, those below b are a Bernoulli
 * sample at the rate (b - a) / (1 - a), and their keys are uniform in [a, b).
 * So the caller takes such a sample, a rung, drops the items that earlier
 * rungs gave, and tries the rest in the order of keys that it gets here.  The
 * matches and their keys then have the very law that sorting would give.
 *
 * The caller may stop after any item, and give all that it has not tried fresh
 * keys above that item's.  This is exact provided that the matches so far are
 * kept, and that the decision rests on nothing about the items still waiting.
 *
 * The rival is whatever reads every item.  Nothing here is an estimate of its
 * cost: "known" is work that it is certain to do, or has been seen to.
 */
#ifndef GS_RUNGS_H
#define GS_RUNGS_H

#include "core/rng.h"

/* The pages that one execution may spend before anything is known. */
#define GS_FREE_PAGES 32.0

/* The share of the rival's work that may be spent with nothing to show. */
#define GS_SHARE 0.125

/* The most that may be lost to a race that looked like a win. */
#define GS_SHARE_AT_RISK 0.45

/* Time is in page reads. */
typedef struct GsWork
{
	double pages;
	double time;
} GsWork;

/* Pages with so many candidates each. */
typedef struct GsSource
{
	double pages;
	double slots;
} GsSource;

typedef struct GsRungs
{
	/* The caller keeps these up to date. */
	GsSource table;
	GsSource entries;
	double last_key;	/* the sources reach no further */
	double each_rung;	/* time */
	double setup;		/* the most that trying one candidate may take */
	double known;		/* the rival's pages */
	double seen;		/* how many of them it has been run for */
	double match_pages; /* the least that it reads for each match */
	double processes;	/* that share them */
	double index_pages; /* spent on reading entries */
	bool only_reads;	/* is every candidate that is read a match? */
	double found;
	double wanted;
	double covered; /* all keys below this have been tried */
	GsWork spent;

	GsWork foreseen; /* the part of it that the sources' sizes explain */
	double credit;	 /* carries over from one race to the next */
} GsRungs;

typedef struct GsRung
{
	double high; /* 0 if no rung can be afforded */
	GsWork reading;
	GsWork limit; /* on all that is spent, by the end of this rung */
} GsRung;

/* For the first race, and for each race. */
extern void gs_rungs_init(GsRungs *rungs);
extern void gs_rungs_start(GsRungs *rungs);

/* Proposes a rung, if more items are wanted and keys are left. */
extern GsRung gs_rungs_next(const GsRungs *rungs);

/* The time that rungs would take to find the rest, going by the matches. */
extern double gs_rungs_time_to_win(const GsRungs *rungs);

/* How many more pages of index entries may be read. */
extern double gs_rungs_entry_pages(const GsRungs *rungs);

/* Ends a race in which the rival was run for so many pages. */
extern void gs_rungs_settle(GsRungs *rungs, bool won, double seen);

/* The rate of a rung among the keys below "last". */
static inline double
gs_rung_rate(double low, double high, double last)
{
	return high < last ? (high - low) / (last - low) : 1;
}

/* The greatest key, as the next double is 1. */
#define GS_LAST_KEY (1 - 0x1p-53)

/* The key for an item of a rung. */
static inline double
gs_rung_key(GsRng *rng, double low, double high)
{
	double key = low + (high - low) * gs_rng_uniform(rng);

	/* Rounding must not carry it past the next rung's keys, or up to 1. */
	key = key < high ? key : high;
	return key < 1 ? key : GS_LAST_KEY;
}

#endif /* GS_RUNGS_H */
