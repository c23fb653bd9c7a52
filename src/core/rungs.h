/*
 * rungs.h
 *		Items in the order of independent uniform keys, a few at a time.
 *
 * Of the items whose keys are not below a, those below b are a Bernoulli
 * sample at the rate (b - a) / (1 - a), and their keys are uniform in [a, b).
 * So the caller takes such a sample, a rung, drops the items that earlier
 * rungs gave, and sorts the rest by keys that it gets here.  The items and
 * their keys then have the very law that sorting all of them would give.
 *
 * That holds however b is chosen from what has been seen, so estimates affect
 * only the cost.  When rungs stop paying, the caller falls back: it reads
 * every item in some better way, as one last rung with b = 1.
 */
#ifndef GS_RUNGS_H
#define GS_RUNGS_H

#include "core/rng.h"

/* In any one unit. */
typedef struct GsRungCosts
{
	double items; /* an estimate, before any filter */
	double pages;
	double slots; /* that are sampled on a page */
	double random_page;
	double sequential_page;
	double each_rung;
	double each_item; /* that a rung picks */
	double fall_back; /* reading every item; infinite if it must not be done */
	double each_match; /* what sorting an item that passes adds to that */
} GsRungCosts;

typedef struct GsRungs
{
	GsRungCosts costs;
	double low; /* the current rung's keys */
	double high;
	double spent;
	bool fell_back; /* is the current rung the fall-back? */
	GsRng rng;
} GsRungs;

/* Reading so many of a table's pages, in ascending order. */
extern double gs_read_cost(double pages, double table_pages,
						   double random_page, double sequential_page);

extern void gs_rungs_init(GsRungs *rungs, const GsRungCosts *costs,
						  uint64_t key);

/*
 * Moves on to a rung that should bring the items found up to "wanted", which
 * is more than they are.  Returns its rate, or 0 if no keys are left.
 */
extern double gs_rungs_next(GsRungs *rungs, double found, double wanted);

/* Makes all the remaining keys the current rung. */
extern void gs_rungs_fall_back(GsRungs *rungs);

/*
 * What finding them would cost if so many items pass; infinite for a fall-
 * back.
 */
extern double gs_rungs_expected_cost(const GsRungCosts *costs, double matches,
									 double wanted);

/* The greatest key, as the next double is 1. */
#define GS_LAST_KEY (1 - 0x1p-53)

/* The key for an item of the current rung. */
static inline double
gs_rungs_key(GsRungs *rungs)
{
	double key =
		rungs->low + (rungs->high - rungs->low) * gs_rng_uniform(&rungs->rng);

	/* Rounding must not carry it past the next rung's keys, or up to 1. */
	key = key < rungs->high ? key : rungs->high;
	return key < 1 ? key : GS_LAST_KEY;
}

#endif /* GS_RUNGS_H */
