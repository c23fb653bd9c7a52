/*
 * Whoever keeps to a budget keeps to the bound, in one scan and over many.
 */
#include "check.h"
#include "core/budget.h"

/* The largest step that may overshoot: a descent of a deep index, and more. */
#define STEP 12

/* Spends on stakes chosen at random for as long as any is allowed. */
static double
spend_all(GsBudget *budget, GsRng *rng, double rival)
{
	for (int step = 0; step < 2000; step++)
	{
		GsStake stake = (GsStake) gs_rng_below(rng, 3);

		gs_budget_learn(budget, rival * gs_rng_uniform(rng), 1);
		if (gs_budget_left(budget, stake) > 0)
			gs_budget_charge(budget, stake, STEP * gs_rng_uniform(rng));
	}
	return budget->spent;
}

static void
check_bound(void)
{
	double worst = -INFINITY;
	GsRng rng;

	gs_rng_init(&rng, 1);
	for (int trial = 0; trial < 2000; trial++)
	{
		int scans = 1 + (int) gs_rng_below(&rng, trial % 2 == 0 ? 1 : 20);
		double ours = 0;
		double theirs = 0;
		GsBudget budget;

		gs_budget_init(&budget, 1);
		for (int scan = 0; scan < scans; scan++)
		{
			double rival = floor(pow(10, 4 * gs_rng_uniform(&rng))) - 1;
			double done = gs_rng_below(&rng, 4) == 0 ? 0 : rival;

			ours += spend_all(&budget, &rng, rival) + done;
			theirs += rival;
			gs_budget_settle(&budget, done);
		}
		worst = fmax(worst, ours - 1.5 * theirs);
	}
	check(worst > 48 && worst <= 60,
		  "at worst 1.5 times the rival's pages, plus %.1f", worst);
}

static void
check_stakes(void)
{
	GsBudget budget;

	gs_budget_init(&budget, 1);
	gs_budget_learn(&budget, 8000, 1);
	check(gs_budget_left(&budget, GS_STAKE_BLIND) == 1032,
		  "a blind search may add an eighth");
	check(fabs(gs_budget_left(&budget, GS_STAKE_BLIND) +
			   gs_budget_left(&budget, GS_STAKE_ENTRIES) -
			   gs_budget_left(&budget, GS_STAKE_ALL)) < 1e-9,
		  "the stakes add up");

	gs_budget_charge(&budget, GS_STAKE_ENTRIES, 500);
	check(gs_budget_left(&budget, GS_STAKE_BLIND) == 1032,
		  "entries take nothing from the candidates' share");
	gs_budget_learn(&budget, 100, 4);
	check(gs_budget_left(&budget, GS_STAKE_BLIND) == 282,
		  "what is known is not forgotten, and workers divide it");
	gs_budget_charge(&budget, GS_STAKE_ALL, 3200);
	check(gs_budget_left(&budget, GS_STAKE_ENTRIES) < 0,
		  "no stake is left once the whole is spent");

	gs_budget_init(&budget, 4);
	check(gs_budget_left(&budget, GS_STAKE_ALL) == 12,
		  "partitions share the free pages");
}

static void
check_rescans(void)
{
	double wasted = 0;
	GsBudget budget;

	gs_budget_init(&budget, 1);
	for (int scan = 0; scan < 1000; scan++)
	{
		gs_budget_learn(&budget, 4, 1);
		while (gs_budget_left(&budget, GS_STAKE_BLIND) > 0)
			gs_budget_charge(&budget, GS_STAKE_BLIND, 1);
		wasted += budget.spent;
		gs_budget_settle(&budget, 4);
	}
	check(wasted > 400 && wasted <= 60 + 1000 * 4 * GS_SHARE,
		  "1000 lost scans against 4 pages each waste %.0f", wasted);

	gs_budget_learn(&budget, 1000, 1);
	gs_budget_charge(&budget, GS_STAKE_BLIND, 10);
	gs_budget_settle(&budget, 0);
	check(gs_budget_left(&budget, GS_STAKE_ALL) == GS_FREE_PAGES,
		  "a win earns the free pages back, and no more");
}

static void
check_evidence(void)
{
	int too_high = 0;
	int useful = 0;
	GsRng rng;

	/* There are a million matches, and 25 have been found. */
	gs_rng_init(&rng, 1);
	for (int trial = 0; trial < 100000; trial++)
	{
		double covered = 0;
		double matches;

		for (int found = 0; found < 25; found++)
			covered -= log1p(-gs_rng_uniform(&rng)) / 1e6;
		matches = gs_fewest_matches(25, covered);
		too_high += matches > 1e6;
		useful += matches > 3e5;
	}
	check(too_high < 200 && useful > 99000,
		  "the fewest matches: %d of 100,000 too high, %d within a third",
		  too_high, useful);
	check(isinf(gs_time_to_win(0, 1, 10)) && gs_time_to_win(4, 6, 100) == 100,
		  "the time to win goes by the matches, with one deviation of luck");
}

void
run_tests(void)
{
	check_bound();
	check_stakes();
	check_rescans();
	check_evidence();
}
