/*
 * failure.c
 *		A call may fail if it is not leakproof and gets a column or a
 *		parameter.
 *
 * A call with neither, such as now() - interval '1 day', does not count.  The
 * planner itself computes that, to estimate how many rows match.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "optimizer/clauses.h"
#include "utils/lsyscache.h"

#include "common/arguments.h"
#include "plan/util/failure.h"

static bool
has_any_parameter(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, Param) ||
			expression_tree_walker(node, has_any_parameter, context));
}

static bool
is_leaky(Oid function, void *context pg_attribute_unused())
{
	return !get_func_leakproof(function);
}

static bool
may_fail_on_parameter(Node *node, void *context)
{
	if (node == NULL)
		return false;
	node = gap_strip_number_casts(node);
	if (check_functions_in_node(node, is_leaky, NULL))
		return has_any_parameter(node, NULL);
	return expression_tree_walker(node, may_fail_on_parameter, context);
}

bool
gap_may_fail(Node *node)
{
	return contain_leaked_vars(node) || may_fail_on_parameter(node, NULL);
}

static bool
is_subquery_result(PlannerInfo *root, const Param *param)
{
	ListCell *cell;

	for (; root != NULL && param->paramkind == PARAM_EXEC;
		 root = root->parent_root)
		foreach(cell, root->init_plans)
			if (list_member_int(lfirst_node(SubPlan, cell)->setParam,
								param->paramid))
				return true;
	return false;
}

bool
gap_uses_subquery_result(Node *node, void *root)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return is_subquery_result(root, (Param *) node);
	return expression_tree_walker(node, gap_uses_subquery_result, root);
}
