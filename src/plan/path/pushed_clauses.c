/*
 * pushed_clauses.c
 *		Finds the clauses by their parameters, at each level of the subquery.
 */
#include "postgres.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "common/arguments.h"
#include "plan/path/pushed_clauses.h"
#include "plan/util/failure.h"
#include "plan/util/levels.h"

/*
 * May values that are equal as a key differ to a join clause?  Those of citext
 * do, if they are compared as text, and so may a field or an element.
 */
static bool
is_coarse_key(const SortGroupClause *key, Oid type, Oid collation)
{
	return key->eqop >= FirstNormalObjectId || type_is_rowtype(type) ||
		   OidIsValid(get_base_element_type(type)) ||
		   (OidIsValid(collation) &&
			!get_collation_isdeterministic(collation));
}

static bool
has_coarse_set_key(Node *node, void *context)
{
	SetOperationStmt *operation = (SetOperationStmt *) node;
	ListCell *key;
	ListCell *type;
	ListCell *collation;

	if (node == NULL || !IsA(node, SetOperationStmt))
		return false;
	forthree(key, operation->groupClauses, type, operation->colTypes,
			 collation, operation->colCollations)
	{
		if (is_coarse_key(lfirst(key), lfirst_oid(type),
						  lfirst_oid(collation)))
			return true;
	}
	return expression_tree_walker(node, has_coarse_set_key, context);
}

static bool
has_coarse_key(const Query *query)
{
	ListCell *cell;

	foreach(cell, list_concat_copy(query->groupClause, query->distinctClause))
	{
		Node *value =
			get_sortgroupclause_expr(lfirst(cell), query->targetList);

		if (is_coarse_key(lfirst(cell), exprType(value), exprCollation(value)))
			return true;
	}
	return has_coarse_set_key(query->setOperations, NULL);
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
		Node *operands;

		if (!gap_uses_parameter(test, ids))
			continue;

		/* Below a GROUP BY or DISTINCT, it must keep or drop whole groups. */
		if (!is_usual_equality(test))
			return false;

		/*
		 * An operand that may fail would be computed before the subquery's own
		 * conditions.  PostgreSQL's plan computes it after them.
		 */
		operands = (Node *) castNode(OpExpr, test)->args;
		if (gap_may_fail(operands))
			return false;

		/* A test without a column is made even if there is no row. */
		if (!contain_var_clause(test) && contain_mutable_functions(operands))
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

	if (has_coarse_key(level->parse))
		return false;

	/* A HAVING with no other test sees the groups that PostgreSQL's does. */
	if (list_length(having) > 1 && !are_safe(having, ids))
		return false;

	for (int rti = 1; rti < level->simple_rel_array_size; rti++)
	{
		RelOptInfo *rel = level->simple_rel_array[rti];
		List *clauses;

		if (rel == NULL)
			continue;
		clauses = list_concat_copy(rel->baserestrictinfo, rel->joininfo);
		if (!are_safe(extract_actual_clauses(clauses, false), ids) ||
			!are_safe(extract_actual_clauses(clauses, true), ids))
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
