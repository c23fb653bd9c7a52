/*
 * condition.c
 *		States when a random condition lets a scan skip pages.
 *
 * The condition must have the same probability for every row, and the table's
 * other conditions must not be volatile, since they will see fewer rows.
 */
#include "postgres.h"

#include "access/xact.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "common/settings.h"
#include "core/budget.h"
#include "plan/match/chance.h"
#include "plan/match/condition.h"
#include "plan/match/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/members.h"

static bool
find_clause(List *clauses, GapCondition *condition)
{
	ListCell *cell;

	foreach(cell, clauses)
	{
		Node *test = (Node *) lfirst_node(RestrictInfo, cell)->clause;

		if (gap_match_comparison(test, condition) ||
			gap_match_filter(test, condition))
		{
			condition->clause = lfirst(cell);
			return true;
		}
	}
	return false;
}

static bool
has_own_seed(const RangeTblEntry *rte, const GapCondition *condition)
{
	List *args;

	if (rte->tablesample != NULL)
		return rte->tablesample->repeatable != NULL;
	if (condition->kind != GAP_CONDITION_FILTER)
		return false;
	args = castNode(FuncExpr, condition->clause->clause)->args;
	return list_length(args) > 1 && !gap_is_null_constant(lsecond(args));
}

/* Is it sure to be known before the scan starts? */
static bool
is_always_at_hand(Node *argument)
{
	argument = gap_strip_number_casts(argument);
	return IsA(argument, Const) ||
		   (IsA(argument, Param) &&
			castNode(Param, argument)->paramkind == PARAM_EXTERN);
}

static GapReason
check_other_clauses(PlannerInfo *root, const RelOptInfo *rel,
					const GapCondition *condition)
{
	ListCell *cell;

	foreach(cell, rel->baserestrictinfo)
	{
		Node *test = (Node *) lfirst_node(RestrictInfo, cell)->clause;

		if (lfirst(cell) == condition->clause)
			continue;
		if (gap_is_volatile(root, test))
			return GAP_REASON_VOLATILE;

		/*
		 * An argument that may raise an error is evaluated only once some row
		 * has passed the other conditions.  To look for that row would take a
		 * third copy of the subquery.
		 */
		if (contain_subplans(test) && !is_always_at_hand(condition->argument))
			return GAP_REASON_SUBQUERY;
	}
	return GAP_OK;
}

GapReason
gap_match_condition(PlannerInfo *root, RelOptInfo *rel, GapReason obstacle,
					GapCondition *condition)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);
	bool on_table;
	Datum value;

	/* A table with members is seen to through each of them. */
	if (rte->inh)
		return GAP_NOT_ASKED;
	on_table = rte->tablesample != NULL
				   ? gap_match_bernoulli(rte->tablesample, condition)
				   : find_clause(rel->baserestrictinfo, condition);
	if (!on_table && !find_clause(rel->joininfo, condition))
		return !gap_filters_by_chance(rel) ? GAP_NOT_ASKED
			   : obstacle != GAP_OK		   ? obstacle
										   : GAP_REASON_SHAPE;

	if (condition->kind == GAP_CONDITION_FILTER)
		obstacle =
			gapsample_enable_skipping ? GAP_OK : GAP_REASON_SKIPPING_OFF;
	if (obstacle != GAP_OK)
		return obstacle;
	if (!on_table)
		return GAP_REASON_SHARE_OF_JOIN;
	if (has_own_seed(rte, condition))
		return GAP_REASON_SEEDED;
	if (IsolationIsSerializable())
		return GAP_REASON_SERIALIZABLE;
	if (rte->tablesample != NULL ? !gap_is_heap(rte->relid)
								 : !gap_is_plain_heap(root, rel))
		return GAP_REASON_TABLE_KIND;
	if (root->total_table_pages < GS_LEAST_TABLE_PAGES)
		return GAP_REASON_SMALL_TABLE;
	if (!gap_is_fixed(root, condition->argument))
		return GAP_REASON_VOLATILE;

	condition->fraction = -1;
	if (gap_estimate_argument(root, list_make1(condition->argument), 0,
							  &value))
		condition->fraction = gap_condition_fraction(
			condition->kind, gap_constant_scale(&condition->variate),
			DatumGetFloat8(value));

	/* The other conditions see only the sample that BERNOULLI has taken. */
	return rte->tablesample != NULL
			   ? GAP_OK
			   : check_other_clauses(root, rel, condition);
}
