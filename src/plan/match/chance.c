/*
 * chance.c
 *		Looks for random() in sort keys and conditions.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"

#include "plan/match/chance.h"
#include "plan/match/spellings.h"
#include "plan/util/compat.h"

static bool
calls_random(Node *node, void *context)
{
	return node != NULL &&
		   (gap_is_random(node) ||
			(is_funcclause(node) &&
			 castNode(FuncExpr, node)->funcid == F_GEN_RANDOM_UUID) ||
			expression_tree_walker(node, calls_random, context));
}

bool
gap_has_random_sort_key(PlannerInfo *root)
{
	ListCell *cell;

	foreach(cell, root->sort_pathkeys)
	{
		EquivalenceClass *key = lfirst_node(PathKey, cell)->pk_eclass;

		if (key->ec_has_volatile &&
			calls_random(
				(Node *) ((EquivalenceMember *) linitial(key->ec_members))
					->em_expr,
				NULL))
			return true;
	}
	return false;
}

/* The subquery or CTE of this level that a column comes from, or NULL. */
static Query *
source_of_column(PlannerInfo *root, const Var *column)
{
	RangeTblEntry *rte = planner_rt_fetch(column->varno, root);
	ListCell *cell;

	if (rte->rtekind == RTE_SUBQUERY)
		return rte->subquery;
	if (rte->rtekind == RTE_CTE && rte->ctelevelsup == 0)
		foreach(cell, root->parse->cteList)
			if (strcmp(lfirst_node(CommonTableExpr, cell)->ctename,
					   rte->ctename) == 0)
				return castNode(Query,
								lfirst_node(CommonTableExpr, cell)->ctequery);
	return NULL;
}

/*
 * Is the first sort key a random() that a subquery selects?  If the subquery
 * has a LIMIT, its own or a copy by plain_forms.c, the request is made there.
 */
static bool
has_inner_random_key(PlannerInfo *root)
{
	Var *column = (Var *) get_sortgroupclause_expr(
		linitial(root->parse->sortClause), root->processed_tlist);
	Query *source;
	TargetEntry *key;

	if (root->parse->setOperations != NULL || !IsA(column, Var) ||
		(source = source_of_column(root, column)) == NULL ||
		source->commandType != CMD_SELECT || source->limitCount != NULL)
		return false;
	key = get_tle_by_resno(source->targetList, column->varattno);

	/* Folding inlines a SQL function that calls random(). */
	return key != NULL && contain_volatile_functions((Node *) key->expr) &&
		   calls_random(eval_const_expressions(NULL, (Node *) key->expr),
						NULL);
}

static bool
has_random_window(PlannerInfo *root)
{
	ListCell *cell;

	foreach(cell, root->parse->windowClause)
		if (calls_random((Node *) get_sortgrouplist_exprs(
							 lfirst_node(WindowClause, cell)->orderClause,
							 root->processed_tlist),
						 NULL))
			return true;
	return false;
}

bool
gap_sorts_by_chance(PlannerInfo *root, UpperRelationKind stage)
{
	if (stage == UPPERREL_WINDOW)
		return has_random_window(root);
	if (stage !=
		(root->parse->hasDistinctOn ? UPPERREL_DISTINCT : UPPERREL_ORDERED))
		return false;
	return gap_has_random_sort_key(root) ||
		   (stage == UPPERREL_ORDERED && has_inner_random_key(root));
}

static bool
any_calls_random(List *conditions)
{
	ListCell *cell;

	foreach(cell, conditions)
		if (calls_random((Node *) lfirst_node(RestrictInfo, cell)->clause,
						 NULL))
			return true;
	return false;
}

bool
gap_filters_by_chance(const RelOptInfo *rel)
{
	return any_calls_random(rel->baserestrictinfo) ||
		   any_calls_random(rel->joininfo);
}
