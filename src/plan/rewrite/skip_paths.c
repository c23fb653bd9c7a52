/*
 * skip_paths.c
 *		Offers a GapSkipScan for a table with one random condition.
 *
 * The condition must have the same probability for every row, and the table's
 * other conditions must not be volatile, since they will see fewer rows.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "common/settings.h"
#include "core/page_stream.h"
#include "index/bounds.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/costs.h"
#include "plan/rewrite/skip_paths.h"
#include "scan/node/nodes.h"
#include "scan/node/skip_scan.h"

/* For an argument that is not known until the query runs. */
#define DEFAULT_FRACTION 0.01

typedef struct RandomCondition
{
	GapSkipKind kind;
	RestrictInfo *clause;
	Node *argument;
} RandomCondition;

bool
gap_is_random(Node *node)
{
	return is_funcclause(node) && castNode(FuncExpr, node)->funcid == F_RANDOM;
}

/* Another extension's path may read rows that are not in the table's pages. */
static bool
is_plain_scan(const Path *path)
{
	switch (nodeTag(path))
	{
		case T_ProjectionPath:
			return is_plain_scan(((ProjectionPath *) path)->subpath);
		case T_GatherPath:
			return is_plain_scan(((GatherPath *) path)->subpath);
		case T_GatherMergePath:
			return is_plain_scan(((GatherMergePath *) path)->subpath);
		case T_SortPath:
		case T_IncrementalSortPath:
			return is_plain_scan(((SortPath *) path)->subpath);
		case T_IndexPath:
		case T_BitmapHeapPath:
		case T_TidPath:
		case T_TidRangePath:
			return true;
		default:
			return path->pathtype == T_SeqScan;
	}
}

bool
gap_can_skip_pages(PlannerInfo *root, RelOptInfo *rel)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);
	ListCell *cell;

	if (rte->rtekind != RTE_RELATION || rte->inh || rte->tablesample != NULL ||
		!bms_is_empty(rel->lateral_relids) || !gap_is_heap(rte->relid))
		return false;
	foreach(cell, rel->pathlist)
		if (!is_plain_scan(lfirst(cell)))
			return false;
	return true;
}

/* The path's custom_private is the kind, then any clause and its argument. */
static Plan *
plan_skip_scan(PlannerInfo *root pg_attribute_unused(), RelOptInfo *rel,
			   CustomPath *path, List *tlist, List *clauses,
			   List *children pg_attribute_unused())
{
	CustomScan *plan = makeNode(CustomScan);
	List *conditions = extract_actual_clauses(clauses, false);

	if (intVal(linitial(path->custom_private)) != GAP_SKIP_RUNG)
	{
		Expr *condition = lsecond(path->custom_private);

		plan->custom_exprs =
			copyObject(list_make3(lthird(path->custom_private), condition,
								  make_ands_explicit(conditions)));
		conditions = list_delete(conditions, condition);
	}
	plan->scan.scanrelid = rel->relid;
	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = conditions;
	plan->flags = path->flags;
	plan->custom_private = list_make1(linitial(path->custom_private));
	plan->methods = &gap_skip_methods;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_SKIP_NAME,
	.PlanCustomPath = plan_skip_scan,
};

/* Partial if there are workers.  "matches" pass all the other conditions. */
static Path *
skip_path(RelOptInfo *rel, List *private, double fraction, double matches,
		  int workers)
{
	CustomPath *custom = makeNode(CustomPath);
	Path *path = &custom->path;
	double pages =
		rel->pages * gs_page_density(fraction, gap_planned_slots(rel));
	Cost read_cost = gap_read_cost(rel, pages, rel->pages);

	path->pathtype = T_CustomScan;
	path->parent = rel;
	path->pathtarget = rel->reltarget;
	path->rows = clamp_row_est(matches * fraction);
	path->startup_cost =
		rel->baserestrictcost.startup + rel->reltarget->cost.startup;
	path->total_cost = path->startup_cost + read_cost +
					   rel->tuples * fraction *
						   (cpu_tuple_cost + rel->baserestrictcost.per_tuple) +
					   path->rows * rel->reltarget->cost.per_tuple;
	if (workers > 0)
	{
		gap_share_out(path, workers, read_cost, pages);
		path->parallel_aware = true;
	}

	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->custom_private = private;
	custom->methods = &path_methods;
	return path;
}

Path *
gap_rung_path(RelOptInfo *rel, double rate)
{
	return skip_path(rel, list_make1(makeInteger(GAP_SKIP_RUNG)), rate,
					 rel->rows, 0);
}

/*
 * Whether the ends are included makes no difference to a continuous variate.
 */
static bool
match_comparison(OpExpr *comparison, RandomCondition *condition)
{
	bool random_first;
	bool less;

	set_opfuncid(comparison);
	switch (comparison->opfuncid)
	{
		case F_FLOAT8LT:
		case F_FLOAT8LE:
		case F_FLOAT84LT:
		case F_FLOAT84LE:
		case F_FLOAT48LT:
		case F_FLOAT48LE:
			less = true;
			break;
		case F_FLOAT8GT:
		case F_FLOAT8GE:
		case F_FLOAT84GT:
		case F_FLOAT84GE:
		case F_FLOAT48GT:
		case F_FLOAT48GE:
			less = false;
			break;
		default:
			return false;
	}

	random_first = gap_is_random(linitial(comparison->args));
	if (!random_first && !gap_is_random(lsecond(comparison->args)))
		return false;
	condition->kind =
		less == random_first ? GAP_SKIP_RANDOM_BELOW : GAP_SKIP_RANDOM_ABOVE;
	condition->argument =
		random_first ? lsecond(comparison->args) : linitial(comparison->args);
	if (exprType(condition->argument) == FLOAT4OID)
		condition->argument = (Node *) makeFuncExpr(
			F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(condition->argument),
			InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST);
	return true;
}

static bool
match_filter(FuncExpr *filter, RandomCondition *condition)
{
	Node *fraction = linitial(filter->args);

	/* See pin_filter(). */
	while (IsA(fraction, CoalesceExpr) &&
		   IsA(linitial(((CoalesceExpr *) fraction)->args), PlaceHolderVar) &&
		   list_length(((CoalesceExpr *) fraction)->args) == 2 &&
		   gap_is_null_constant(
			   (Node *) linitial_node(PlaceHolderVar,
									  ((CoalesceExpr *) fraction)->args)
				   ->phexpr))
		fraction = lsecond(((CoalesceExpr *) fraction)->args);

	condition->kind = GAP_SKIP_FILTER;
	condition->argument = fraction;
	return list_length(filter->args) == 1 ||
		   gap_is_null_constant(lsecond(filter->args));
}

static bool
find_condition(PlannerInfo *root, RelOptInfo *rel, bool rewrite_random,
			   RandomCondition *condition)
{
	ListCell *cell;

	foreach(cell, rel->baserestrictinfo)
	{
		RestrictInfo *clause = lfirst_node(RestrictInfo, cell);
		Node *test = (Node *) clause->clause;

		if (condition->clause == NULL &&
			(gap_is_filter(test)
				 ? gapsample_enable_skipping &&
					   match_filter((FuncExpr *) test, condition)
				 : rewrite_random && is_opclause(test) &&
					   match_comparison((OpExpr *) test, condition)))
			condition->clause = clause;
	}
	if (condition->clause == NULL || contain_var_clause(condition->argument) ||
		gap_is_volatile(root, condition->argument))
		return false;

	foreach(cell, rel->baserestrictinfo)
		if (lfirst(cell) != condition->clause &&
			gap_is_volatile(root,
							(Node *) lfirst_node(RestrictInfo, cell)->clause))
			return false;
	return true;
}

void
gap_add_filter_paths(PlannerInfo *root, RelOptInfo *rel, bool rewrite_random)
{
	RandomCondition condition = {0};
	double fraction = DEFAULT_FRACTION;
	double matches;
	List *private;
	Datum value;
	int workers;

	if (root->total_table_pages < GAP_MIN_PAGES_TO_SKIP ||
		!find_condition(root, rel, rewrite_random, &condition) ||
		!gap_can_skip_pages(root, rel))
		return;

	if (gap_estimate_argument(root, list_make1(condition.argument), 0, &value))
		fraction = gap_skip_fraction(condition.kind, DatumGetFloat8(value));
	if (fraction < 0)
		return;
	matches =
		rel->tuples * clauselist_selectivity(
						  root,
						  list_delete_ptr(list_copy(rel->baserestrictinfo),
										  condition.clause),
						  0, JOIN_INNER, NULL);
	private = list_make3(makeInteger(condition.kind), condition.clause->clause,
						 condition.argument);
	add_path(rel, skip_path(rel, private, fraction, matches, 0));

	if (!gapsample_enable_parallel || !rel->consider_parallel)
		return;
	workers = compute_parallel_worker(
		rel, rel->pages * gs_page_density(fraction, gap_planned_slots(rel)),
		-1, max_parallel_workers_per_gather);
	if (workers > 0)
		add_partial_path(rel,
						 skip_path(rel, private, fraction, matches, workers));
}
