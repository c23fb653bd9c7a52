/*
 * levels.c
 *		Finds the levels within a query level, and its references to those
 *		around it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"

#include "plan/util/levels.h"

static bool
reaches_out(Node *node, void *context)
{
	Index depth = *(Index *) context;

	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return castNode(Var, node)->varlevelsup >= depth;
	if (IsA(node, RangeTblEntry))
		return castNode(RangeTblEntry, node)->self_reference &&
			   castNode(RangeTblEntry, node)->ctelevelsup >= depth;
	if (IsA(node, Param))
		return castNode(Param, node)->paramkind == PARAM_EXEC;
	if (IsA(node, Aggref) && castNode(Aggref, node)->agglevelsup >= depth)
		return true;
	if (IsA(node, Query))
	{
		depth++;
		return query_tree_walker((Query *) node, reaches_out, &depth,
								 QTW_EXAMINE_RTES_BEFORE);
	}
	return expression_tree_walker(node, reaches_out, &depth);
}

bool
gap_is_correlated(Node *node)
{
	Index depth = 0;

	return reaches_out(node, &depth);
}

List *
gap_levels_within(PlannerInfo *root)
{
	List *levels = list_make1(root);

	check_stack_depth();
	for (int rti = 1; rti < root->simple_rel_array_size; rti++)
	{
		RelOptInfo *rel = root->simple_rel_array[rti];

		if (rel != NULL && rel->subroot != NULL)
			levels = list_concat(levels, gap_levels_within(rel->subroot));
	}
	return levels;
}
