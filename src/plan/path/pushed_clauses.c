/*
 * pushed_clauses.c
 *		Finds the clauses by their parameters, at each level of the subquery.
 */
#include "postgres.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "plan/path/pushed_clauses.h"
#include "plan/util/levels.h"

static bool
has_parameter(Node *node, void *ids)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return castNode(Param, node)->paramkind == PARAM_EXEC &&
			   bms_is_member(castNode(Param, node)->paramid, ids);
	return expression_tree_walker(node, has_parameter, ids);
}

/* Is a column read as another type or collation, with a finer equality? */
static bool
changes_equality(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, RelabelType) &&
		getBaseType(exprType((Node *) castNode(RelabelType, node)->arg)) >=
			FirstNormalObjectId)
		return true;
	if (IsA(node, Var) && OidIsValid(castNode(Var, node)->varcollid) &&
		!get_collation_isdeterministic(castNode(Var, node)->varcollid))
		return true;
	return expression_tree_walker(node, changes_equality, context);
}

static bool
is_usual_equality(Node *test)
{
	Oid usual;

	if (!is_opclause(test))
		return false;
	usual = lookup_type_cache(exprType(get_leftop(test)), TYPECACHE_EQ_OPR)
				->eq_opr;
	return OidIsValid(usual) &&
		   equality_ops_are_compatible(castNode(OpExpr, test)->opno, usual);
}

static bool
are_safe(List *tests, Bitmapset *ids)
{
	ListCell *cell;

	foreach(cell, tests)
	{
		Node *test = lfirst(cell);

		if (!has_parameter(test, ids))
			continue;

		/* Below a GROUP BY or DISTINCT, it must keep or drop whole groups. */
		if (!is_usual_equality(test) || changes_equality(test, NULL))
			return false;

		/*
		 * An operand that may fail would be computed before the subquery's own
		 * conditions.  PostgreSQL's plan computes it after them.
		 */
		if (contain_leaked_vars((Node *) castNode(OpExpr, test)->args))
			return false;
	}
	return true;
}

static bool
is_safe_at_level(PlannerInfo *level, Bitmapset *ids)
{
	List *having = (List *) level->parse->havingQual;

	/*
	 * The clause may have become a window's run condition.  The planner does
	 * not tell the nodes above the window when a parameter in that changes.
	 */
	if (level->parse->hasWindowFuncs)
		return false;

	/* A HAVING with no other test sees the groups that PostgreSQL's does. */
	if (list_length(having) > 1 && !are_safe(having, ids))
		return false;

	for (int rti = 1; rti < level->simple_rel_array_size; rti++)
	{
		RelOptInfo *rel = level->simple_rel_array[rti];

		if (rel != NULL &&
			!are_safe(
				extract_actual_clauses(
					list_concat_copy(rel->baserestrictinfo, rel->joininfo),
					false),
				ids))
			return false;
	}
	return true;
}

bool
gap_pushed_clauses_are_safe(const RelOptInfo *subquery)
{
	Bitmapset *ids = NULL;
	ListCell *cell;

	foreach(cell, subquery->subplan_params)
		ids =
			bms_add_member(ids, lfirst_node(PlannerParamItem, cell)->paramId);
	if (ids == NULL)
		return true;
	foreach(cell, gap_levels_within(subquery->subroot))
		if (!is_safe_at_level(lfirst(cell), ids))
			return false;
	return true;
}
