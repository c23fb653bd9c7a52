/*
 * jit.c
 *		Adds up the costs that our nodes spare a statement.
 */
#include "postgres.h"

#include <math.h>

#include "jit/jit.h"

#include "plan/util/jit.h"

/* The stages above a sort, such as a window, shrink with it. */
#define LEAST_SHARE 0.1

/* For the innermost statement that is being planned. */
static Cost spared;

Cost
gap_begin_counting_costs(void)
{
	Cost saved = spared;

	spared = 0;
	return saved;
}

/* A level that refers to an outer row is run any number of times. */
void
gap_note_spared_cost(PlannerInfo *root, Cost cost)
{
	if (cost > 0)
		spared += bms_is_empty(root->outer_params) ? cost : INFINITY;
}

void
gap_decide_jit(PlannedStmt *statement, Cost saved)
{
	if (spared > 0 && spared >= LEAST_SHARE * statement->planTree->total_cost)
		statement->jitFlags = PGJIT_NONE;
	spared = saved;
}
