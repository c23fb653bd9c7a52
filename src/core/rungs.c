/*
 * rungs.c
 *		Sizes each rung, and decides when to fall back.
 *
 * A rung that is too small costs little, as the next one only adds to it.  So
 * the first assumes that every item passes the filter, and later ones lean
 * towards too few.
 */
#include <math.h>

#include "core/page_stream.h"
#include "core/rungs.h"

#define MAX_GROWTH 16.0
#define MIN_GROWTH 2.0

/*
 * Until so many items have been found, there may be no more.  The rungs may
 * then use only this share of the fall-back's cost, which is thus all that a
 * wrong estimate can waste.
 */
#define EVIDENCE 8
#define SHARE_AT_RISK 0.2

double
gs_read_cost(double pages, double table_pages, double random_page,
			 double sequential_page)
{
	/* As in a bitmap scan, a page gets cheaper the more of them are read. */
	double density = pages / fmax(table_pages, fmax(pages, 1));
	double each =
		random_page - (random_page - sequential_page) * sqrt(density);

	return fmin(pages * each, fmax(table_pages, pages) * sequential_page);
}

void
gs_rungs_init(GsRungs *rungs, const GsRungCosts *costs, uint64_t key)
{
	rungs->costs = *costs;
	rungs->low = rungs->high = rungs->spent = 0;
	rungs->fell_back = false;
	gs_rng_init(&rungs->rng, key);
}

static double
with_margin(double count)
{
	return count + 2 * sqrt(count) + 1;
}

static double
rate_up_to(const GsRungs *rungs, double high)
{
	return high < 1 ? (high - rungs->high) / (1 - rungs->high) : 1;
}

static double
cost_up_to(const GsRungs *rungs, double high)
{
	const GsRungCosts *costs = &rungs->costs;
	double rate = rate_up_to(rungs, high);

	return costs->each_rung + rate * costs->items * costs->each_item +
		   gs_read_cost(costs->pages * gs_page_density(rate, costs->slots),
						costs->pages, costs->random_page,
						costs->sequential_page);
}

static bool
is_small_risk(const GsRungs *rungs, double high)
{
	return rungs->spent + cost_up_to(rungs, high) <=
		   SHARE_AT_RISK * rungs->costs.fall_back;
}

/* The next rung's upper end, or 0 if it is better to fall back. */
static double
choose_high(const GsRungs *rungs, double found, double wanted)
{
	const GsRungCosts *costs = &rungs->costs;
	double covered = rungs->high;
	double goal;
	double high;

	if (covered == 0)
	{
		double items = fmax(costs->items, 1);

		/* A large first rung needs a smaller one to show that it will pay. */
		high = fmin(with_margin(wanted) / items, 1);
		while (!is_small_risk(rungs, high) &&
			   high * items > 2 * fmin(wanted, EVIDENCE))
			high /= 2;
		return is_small_risk(rungs, high) ? high : 0;
	}

	goal = covered * (1 + (with_margin(wanted) - found) / with_margin(found));
	high = fmin(goal, covered * MAX_GROWTH);
	if (found < EVIDENCE)
	{
		while (!is_small_risk(rungs, high) && high > covered * MIN_GROWTH)
			high = (covered + high) / 2;
		return is_small_risk(rungs, high) ? high : 0;
	}
	if (rungs->spent + cost_up_to(rungs, goal) <
		costs->fall_back + found / covered * costs->each_match)
		return high;
	return 0;
}

void
gs_rungs_fall_back(GsRungs *rungs)
{
	rungs->low = rungs->high;
	rungs->high = 1;
	rungs->fell_back = true;
}

double
gs_rungs_next(GsRungs *rungs, double found, double wanted)
{
	double high;
	double rate;

	if (rungs->high == 1)
		return 0;
	high = choose_high(rungs, found, wanted);
	if (!(high > rungs->high))
	{
		gs_rungs_fall_back(rungs);
		return 1;
	}

	rate = rate_up_to(rungs, high);
	rungs->spent += cost_up_to(rungs, high);
	rungs->low = rungs->high;
	rungs->high = fmin(high, 1);
	return rate;
}

double
gs_rungs_expected_cost(const GsRungCosts *costs, double matches, double wanted)
{
	GsRungs rungs;

	gs_rungs_init(&rungs, costs, 0);
	while (matches * rungs.high < wanted && rungs.high < 1)
		gs_rungs_next(&rungs, matches * rungs.high, wanted);
	if (rungs.fell_back)
		return INFINITY;
	return rungs.spent + matches * rungs.high * costs->each_match;
}
