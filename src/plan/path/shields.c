/*
 * shields.c
 *		An expression counts as able to fail unless it is leakproof, or a
 *		comparison that is known not to.
 */
#include "postgres.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

#include "plan/path/candidate_path.h"
#include "plan/path/guards.h"
#include "plan/path/shields.h"
#include "plan/util/compat.h"
#include "plan/util/failure.h"
#include "plan/util/levels.h"
#include "plan/util/members.h"

/* Some of these are not marked leakproof, but none raises an error. */
static bool
is_safe_comparison(Oid operator)
{
	RegProcedure estimator;
	Oid left;
	Oid right;

	if (operator>= FirstNormalObjectId)
		return false;
	op_input_types(operator, & left, &right);
	if (left != ANYENUMOID && left != NUMERICOID && left != DATEOID &&
		left != TIMESTAMPOID && left != TIMESTAMPTZOID)
		return false;
	estimator = get_oprrest(operator);
	return estimator == F_EQSEL || estimator == F_NEQSEL ||
		   estimator == F_SCALARLTSEL || estimator == F_SCALARLESEL ||
		   estimator == F_SCALARGTSEL || estimator == F_SCALARGESEL;
}

static bool
may_fail(Node *test)
{
	if (is_opclause(test) && is_safe_comparison(castNode(OpExpr, test)->opno))
		test = (Node *) castNode(OpExpr, test)->args;
	else if (IsA(test, ScalarArrayOpExpr) &&
			 is_safe_comparison(castNode(ScalarArrayOpExpr, test)->opno))
		test = (Node *) castNode(ScalarArrayOpExpr, test)->args;
	return gap_may_fail(test);
}

static bool
any_may_fail(List *expressions)
{
	ListCell *cell;

	foreach(cell, expressions)
		if (may_fail(lfirst(cell)))
			return true;
	return false;
}

/* gap_may_fail() would object to any placeholder, even a constant. */
static List *
computed_columns(const Path *scan)
{
	List *columns = NIL;
	ListCell *cell;

	foreach(cell, scan->pathtarget->exprs)
	{
		Expr *column = lfirst(cell);

		while (IsA(column, PlaceHolderVar))
			column = ((PlaceHolderVar *) column)->phexpr;
		columns = lappend(columns, column);
	}
	return columns;
}

bool
gap_shields_expression(PlannerInfo *root, Path *scan)
{
	List *conditions;
	List *guard;
	ListCell *cell;

	if (!gap_is_table_scan(scan))
		return false;
	conditions = scan->parent->baserestrictinfo;
	if (scan->param_info != NULL)
		return any_may_fail(extract_actual_clauses(conditions, false)) ||
			   any_may_fail(computed_columns(scan));

	guard = gap_guard_of(scan);
	if (guard == NIL)
		return false;
	foreach(cell, conditions)
		if (!gap_guard_implies(scan, lfirst(cell)) &&
			may_fail((Node *) lfirst_node(RestrictInfo, cell)->clause))
			return true;

	/* The guard's own tests may then be put to any row, in any order. */
	return !gap_suits_any_row(root, guard) ||
		   (list_length(conditions) > 1 && any_may_fail(guard));
}

/* A table's path may have a projection or a Gather above its scan. */
static Path *
scan_below(Path *path)
{
	while (list_length(gap_subpaths(path)) == 1)
		path = linitial(gap_subpaths(path));
	return path;
}

/*
 * We look at every path that the planner has kept, as it has not yet chosen
 * one.
 */
bool
gap_subquery_shields_expression(PlannerInfo *subroot)
{
	ListCell *cell;
	ListCell *item;

	foreach(cell, gap_levels_within(subroot))
	{
		PlannerInfo *level = lfirst(cell);

		for (int rti = 1; rti < level->simple_rel_array_size; rti++)
		{
			RelOptInfo *rel = level->simple_rel_array[rti];

			if (rel == NULL || rel->indexlist == NIL)
				continue;
			foreach(item,
					list_concat_copy(rel->pathlist, rel->partial_pathlist))
				if (gap_shields_expression(level, scan_below(lfirst(item))))
					return true;
		}
	}
	return false;
}
