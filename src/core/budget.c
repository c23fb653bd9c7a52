/*
 * budget.c
 *		Keeps the account that budget.h describes.
 */
#include <math.h>

#include "core/budget.h"

/* The square root of a Poisson count has a standard deviation of a half. */
#define THREE_DEVIATIONS 1.5

void
gs_budget_init(GsBudget *budget, double sharers)
{
	double credit = GS_FREE_PAGES / fmax(sharers, 1);

	*budget =
		(GsBudget){.most_credit = credit, .credit = credit, .processes = 1};
}

void
gs_budget_learn(GsBudget *budget, double pages, double processes)
{
	budget->known = fmax(budget->known, pages);
	budget->processes = processes;
}

void
gs_budget_charge(GsBudget *budget, GsStake stake, double time)
{
	budget->spent += time;
	if (stake == GS_STAKE_ENTRIES)
		budget->spent_on_entries += time;
}

double
gs_budget_left(const GsBudget *budget, GsStake stake)
{
	double all =
		budget->credit + GS_SHARE_AT_RISK * budget->known - budget->spent;
	double part = all;

	if (stake == GS_STAKE_BLIND)
		part = budget->credit * 2 / 3 +
			   GS_SHARE * budget->known / budget->processes -
			   (budget->spent - budget->spent_on_entries);
	else if (stake == GS_STAKE_ENTRIES)
		part = budget->credit / 3 +
			   (GS_SHARE_AT_RISK - GS_SHARE) * budget->known -
			   budget->spent_on_entries;
	return part < all ? part : all;
}

/* A scan earns what it has spared the rival, and a share of the whole. */
void
gs_budget_settle(GsBudget *budget, double done)
{
	double whole = fmax(budget->known, done);
	double earned = whole - done + GS_SHARE * whole;

	budget->credit =
		fmin(budget->credit + earned - budget->spent, budget->most_credit);
	budget->known = budget->spent = budget->spent_on_entries = 0;
	budget->processes = 1;
}

double
gs_fewest_matches(double found, double covered)
{
	double root = sqrt(found) - THREE_DEVIATIONS;

	return root > 0 ? root * root / covered : 0;
}

double
gs_time_to_win(double found, double missing, double time_so_far)
{
	return found > 0 ? missing * time_so_far / (found + sqrt(found))
					 : INFINITY;
}
