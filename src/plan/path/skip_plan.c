/*
 * skip_plan.c
 *		Shares out a table's conditions between index entries and rows.
 */
#include "postgres.h"

#include "optimizer/restrictinfo.h"

#include "plan/path/skip_plan.h"
#include "plan/util/entry_paths.h"
#include "scan/node/nodes.h"

/*
 * Replaces a plan for entries with the nodes that are run.  "predicates" gets
 * what it takes from partial indexes, and not from the query.
 */
static Plan *
strip_heap_scan(Plan *plan, List *conditions, List **residual,
				List **predicates)
{
	Plan *top = plan;
	Plan *scan;

	while (IsA(top, Result))
		top = top->lefttree;
	scan = gap_bitmap_scan(IsA(top, NestLoop) ? top->righttree : top);
	*residual = scan->qual;
	if (top == scan)
	{
		*predicates = list_difference(
			((BitmapHeapScan *) scan)->bitmapqualorig, conditions);
		return scan->lefttree;
	}
	top->righttree = scan->lefttree;
	return top;
}

/*
 * What a row has to pass first if the entries do not vouch for it.  One
 * condition may be there to keep another from raising an error, so they come
 * in the order in which PostgreSQL's scan has them.
 */
static List *
recheck_of(GapRival rival, List *conditions, List *residual, List *predicates)
{
	if (rival != GAP_RIVAL_OTHER)
		return list_concat(predicates, list_difference(conditions, residual));
	conditions = list_copy(conditions);
	while (conditions != NIL && list_member(residual, llast(conditions)))
		conditions = list_delete_last(conditions);
	return conditions;
}

static Plan *
plan_skip_scan(PlannerInfo *root pg_attribute_unused(), RelOptInfo *rel,
			   CustomPath *path, List *tlist, List *clauses, List *children)
{
	CustomScan *plan = makeNode(CustomScan);
	List *private = path->custom_private;
	bool unfiltered = boolVal(list_nth(private, GAP_SKIP_PATH_UNFILTERED));
	List *conditions = extract_actual_clauses(clauses, false);
	List *residual = conditions;
	List *predicates = NIL;
	List *recheck = NIL;
	Expr *condition = NULL;
	GapSkipSpec spec;
	ListCell *cell;

	gap_unpack_spec(private, &spec, sizeof(spec));
	if (spec.has_entries)
		llast(children) = strip_heap_scan(llast(children), conditions,
										  &residual, &predicates);
	if (spec.kind != GAP_SKIP_RUNG)
		condition = list_nth(private, GAP_SKIP_PATH_CONDITION);

	foreach(cell, conditions)
	{
		if (lfirst(cell) == condition)
			spec.earlier_conditions = list_length(plan->scan.plan.qual);
		else if (!unfiltered && list_member(residual, lfirst(cell)))
			plan->scan.plan.qual = lappend(plan->scan.plan.qual, lfirst(cell));
	}
	if (!unfiltered || spec.rival != GAP_RIVAL_OTHER)
		recheck = recheck_of(spec.rival,
							 list_delete_ptr(list_copy(conditions), condition),
							 residual, predicates);

	plan->custom_exprs = list_make1(make_ands_explicit(recheck));
	if (condition != NULL)
		plan->custom_exprs = list_insert_nth(
			list_concat(plan->custom_exprs,
						list_nth(private, GAP_SKIP_PATH_ARGUMENTS)),
			GAP_SKIP_CONDITION, condition);
	plan->custom_exprs = copyObject(plan->custom_exprs);
	plan->scan.scanrelid = rel->relid;
	plan->scan.plan.targetlist = tlist;
	plan->flags = path->flags;
	plan->custom_plans = children;
	plan->custom_private = list_make1(gap_spec_constant(&spec, sizeof(spec)));
	plan->methods = &gap_skip_methods;
	return &plan->scan.plan;
}

const CustomPathMethods gap_skip_path_methods = {
	.CustomName = GAP_SKIP_NAME,
	.PlanCustomPath = plan_skip_scan,
};
