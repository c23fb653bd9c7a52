/*
 * draw_once.c
 *		A sample is drawn once for each time that the SQL calls for it.
 *
 * The planner assumes that a relation has the same rows whenever it is read.
 * So it reads one again on the inner side of a nested loop, has each worker
 * read its own copy, and has Memoize answer for a call with equal arguments.
 *
 * A relation that draws a sample and is joined therefore goes under a GapOnce
 * node, which remembers its rows and runs in the leader.  Material would not
 * do, since it keeps nothing when it lies deeper in a parameterized plan.
 * Workers may still share out the work below the node.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "parser/parsetree.h"

#include "plan/util/calls.h"
#include "plan/guard/draw_once.h"
#include "plan/guard/subqueries.h"
#include "plan/util/fan_out.h"
#include "plan/util/wrapper.h"
#include "scan/node/nodes.h"

/*
 * When an outer query runs this level with new parameters, a new sample is
 * due, even from a relation that uses none of them.  The executor tells a node
 * of a change only to parameters that it mentions, so we list them all.
 */
static List *
outer_parameters(PlannerInfo *root)
{
	List *params = NIL;
	int id = -1;

	while ((id = bms_next_member(root->outer_params, id)) >= 0)
	{
		Param *param = makeNode(Param);

		param->paramkind = PARAM_EXEC;
		param->paramid = id;
		param->paramtype = list_nth_oid(root->glob->paramExecTypes, id);
		param->paramtypmod = -1;
		param->location = -1;
		if (OidIsValid(param->paramtype))
			params = lappend(params, param);
	}
	return params;
}

static Plan *
plan_once(PlannerInfo *root, RelOptInfo *rel,
		  CustomPath *path pg_attribute_unused(), List *tlist,
		  List *clauses pg_attribute_unused(), List *children)
{
	CustomScan *plan;
	ListCell *cell;

	/* In a scan's list, EXPLAIN has no name for the columns of these. */
	if (IS_UPPER_REL(rel) &&
		(root->parse->setOperations != NULL || root->parse->hasWindowFuncs))
		foreach(cell, tlist)
		{
			TargetEntry *entry = lfirst_node(TargetEntry, cell);
			Node *column = (Node *) entry->expr;

			entry->expr = (Expr *) makeNullConst(
				exprType(column), exprTypmod(column), exprCollation(column));
		}

	plan = gap_wrapper_plan(rel, tlist, children, &gap_once_methods);
	if (!IS_UPPER_REL(rel))
		plan->custom_exprs = outer_parameters(root);
	return &plan->scan.plan;
}

static const CustomPathMethods once_methods = {
	.CustomName = GAP_ONCE_NAME,
	.PlanCustomPath = plan_once,
};

void
gap_draw_once(RelOptInfo *rel)
{
	List *paths = NIL;
	ListCell *cell;

	if (IS_DUMMY_REL(rel))
		return;
	foreach(cell, rel->pathlist)
	{
		Path *child = lfirst(cell);
		Path *path;

		/* One that takes join clauses is run for each outer row. */
		if (!IS_UPPER_REL(rel) &&
			!bms_is_subset(PATH_REQ_OUTER(child), rel->lateral_relids))
			continue;
		path = gap_wrapper_path(rel, child, &once_methods);
		path->parallel_safe = false;
		path->total_cost += 2 * cpu_operator_cost * path->rows;
		paths = lappend(paths, path);
	}
	rel->pathlist = paths;
	rel->partial_pathlist = NIL;

	/* Paths made from those of its partitions would go around the node. */
	if (IS_JOIN_REL(rel))
	{
		rel->nparts = 0;
		rel->consider_partitionwise_join = false;
	}
	rel->serverid = InvalidOid;
}

bool
gap_rel_draws(PlannerInfo *root, RelOptInfo *rel)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);

	/* A subquery's own copy has the conditions that were pushed into it. */
	return gap_draws(root, (Node *) rte) ||
		   (rel->subroot != NULL &&
			gap_draws(root, (Node *) rel->subroot->parse));
}

static void
forbid_copies(RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->pathlist)
		((Path *) lfirst(cell))->parallel_safe = false;
}

/*
 * To give the arms of a UNION ALL the same parameters, the planner builds
 * their paths anew and forgets their flags.  The unparameterized paths still
 * tell.  This serves the TABLESAMPLE methods too.
 */
static bool
has_unsafe_arm(RelOptInfo *rel, RangeTblEntry *rte)
{
	ListCell *cell;

	if (rte->rtekind != RTE_SUBQUERY || !rte->inh)
		return false;
	foreach(cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->parallel_safe &&
			bms_equal(PATH_REQ_OUTER(path), rel->lateral_relids))
			return false;
	}
	return true;
}

/*
 * A filter's decisions are independent.  So if a row can be in only one row of
 * the join, just one of the decisions on it counts, however many are made.
 */
static bool
needs_memory(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte,
			 bool draws)
{
	/* A parent needs nothing, as we are called for each of its members. */
	if (rte->inh || bms_membership(root->all_baserels) != BMS_MULTIPLE)
		return false;

	/* A function scan remembers its rows already. */
	if (draws && rte->rtekind != RTE_FUNCTION)
		return true;
	return gap_draws(root, (Node *) rel->baserestrictinfo) &&
		   !gap_joins_at_most_once(
			   root, IS_OTHER_REL(rel) ? rel->top_parent_relids : rel->relids,
			   NULL);
}

void
gap_protect_base_rel(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *rte)
{
	bool draws = gap_rel_draws(root, rel);

	if (!draws && !gap_draws(root, (Node *) rel->baserestrictinfo))
	{
		if (rel->consider_parallel && has_unsafe_arm(rel, rte))
			forbid_copies(rel);
		return;
	}

	/* Memoize stays away from a relation whose output is volatile. */
	rel->reltarget->has_volatile_expr = VOLATILITY_VOLATILE;
	if (IS_OTHER_REL(rel))
		find_base_rel(root, bms_singleton_member(rel->top_parent_relids))
			->reltarget->has_volatile_expr = VOLATILITY_VOLATILE;

	if (needs_memory(root, rel, rte, draws))
	{
		generate_useful_gather_paths(root, rel, false);
		gap_draw_once(rel);
	}
	forbid_copies(rel);
}

void
gap_protect_join(PlannerInfo *root, RelOptInfo *rel, List *clauses)
{
	if (rel->consider_parallel && gap_draws(root, (Node *) clauses))
		forbid_copies(rel);
}

/*
 * Is this a subquery in an expression, with no reference to the query around
 * it?  The planner gets to those after the CTEs, and before the FROM clause.
 */
static bool
is_uncorrelated_sublink(PlannerInfo *root)
{
	PlannerInfo *parent = root->parent_root;

	return parent->simple_rel_array == NULL && parent->plan_params == NIL &&
		   !gap_is_cte(root);
}

void
gap_protect_subquery(PlannerInfo *root, RelOptInfo *rel)
{
	if (root->parent_root == NULL || !gap_draws(root, (Node *) root->parse))
		return;

	/* Each partition's copy of a condition would run its subquery anew. */
	if (is_uncorrelated_sublink(root))
		gap_draw_once(rel);
	forbid_copies(rel);
}
