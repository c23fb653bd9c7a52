/*
 * skip_paths.c
 *		Puts a GapSkipScan above the scans of a table with a random condition.
 *
 * The condition must have the same probability for every row, and the table's
 * other conditions must not be volatile, since they will see fewer rows.
 *
 * The node never does much more than the scan below it would.  So its paths
 * take the place of PostgreSQL's, and leave the planner with the same choices.
 */
#include "postgres.h"

#include "access/nbtree.h"
#include "access/xact.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "common/settings.h"
#include "core/page_stream.h"
#include "index/bounds.h"
#include "plan/rewrite/skip_paths.h"
#include "plan/rewrite/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/wrapper.h"
#include "scan/node/nodes.h"

/* At this rate, one process on the entries beats several that fetch them all.
 */
#define SERIAL_FRACTION 0.02

/* A path's custom_private. */
enum
{
	PATH_SPEC,
	PATH_UNFILTERED,
	PATH_CONDITION, /* as the user wrote it */
	PATH_ARGUMENTS	/* x and the operands */
};

typedef struct Sampling
{
	GapCondition condition;
	RestrictInfo *clause; /* NULL for BERNOULLI */
	double fraction;	  /* negative unless it is known now */
} Sampling;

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
	bool unfiltered = boolVal(list_nth(private, PATH_UNFILTERED));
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
		condition = list_nth(private, PATH_CONDITION);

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
			list_concat(plan->custom_exprs, list_nth(private, PATH_ARGUMENTS)),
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

static const CustomPathMethods path_methods = {
	.CustomName = GAP_SKIP_NAME,
	.PlanCustomPath = plan_skip_scan,
};

/* Only an index with equal keys can pack them. */
static int
most_rows_per_page(const Path *scan)
{
	if (scan != NULL && gap_rival_kind(scan) != GAP_RIVAL_INDEX_ONLY)
		return MaxHeapTuplesPerPage;
	return scan != NULL && IsA(scan, IndexPath) &&
				   ((const IndexPath *) scan)->indexinfo->unique
			   ? MaxIndexTuplesPerPage
			   : MaxTIDsPerBTreePage;
}

Path *
gap_rung_scan_path(RelOptInfo *rel, const Path *rival, Path *entries,
				   bool same_entries, bool unfiltered)
{
	CustomPath *path = makeNode(CustomPath);
	GapSkipSpec spec;

	memset(&spec, 0, sizeof(spec));
	spec.kind = GAP_SKIP_RUNG;
	spec.rival = same_entries ? gap_rival_kind(rival) : GAP_RIVAL_OTHER;
	spec.rows_per_page = most_rows_per_page(rival);
	spec.has_entries = entries != NULL;

	path->path.pathtype = T_CustomScan;
	path->path.parent = rel;
	path->path.pathtarget = rel->reltarget;
	path->path.rows = 1;
	path->custom_paths = entries != NULL ? list_make1(entries) : NIL;
	path->custom_private = list_make2(gap_spec_constant(&spec, sizeof(spec)),
									  makeBoolean(unfiltered));
	path->methods = &path_methods;
	return &path->path;
}

/* NULL if the scan has to stay as it is. */
static Path *
skipping_path(PlannerInfo *root, Path *scan, const Sampling *sampling)
{
	const GapCondition *condition = &sampling->condition;
	RelOptInfo *rel = scan->parent;
	Path *entries = gap_same_entries(root, rel, scan);
	CustomPath *path;
	GapSkipSpec spec;

	memset(&spec, 0, sizeof(spec));
	spec.kind = condition->kind;
	spec.rival = gap_rival_kind(scan);
	spec.reads_all = gap_reads_all(root);
	spec.probe_pages =
		(BlockNumber) (GS_SHARE * rel->pages / (scan->parallel_workers + 1)) +
		8;
	spec.scale = condition->variate.steps;

	if (scan->param_info != NULL ||
		(scan->parallel_aware &&
		 (scan->pathtype != T_SeqScan || !gapsample_enable_parallel)))
		return NULL;
	if (scan->pathtype == T_SeqScan)
	{
		if (spec.reads_all && !scan->parallel_aware)
			entries = gap_other_entries(root, rel, true);
	}
	else if (entries == NULL && scan->pathtype != T_SampleScan &&
			 (scan->pathtype != T_IndexOnlyScan || scan->pathkeys != NIL ||
			  ((IndexPath *) scan)->indexclauses != NIL))
		return NULL;
	spec.has_entries = entries != NULL;

	path = (CustomPath *) gap_wrapper_path(rel, scan, &path_methods);
	path->path.pathkeys = NIL;
	path->path.parallel_aware = scan->parallel_aware;
	if (scan->pathtype == T_SeqScan ||
		(IsA(scan, IndexPath) &&
		 ((IndexPath *) scan)->indexinfo->sortopfamily))
		path->flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN;
	if (entries != NULL)
		path->custom_paths = lappend(path->custom_paths, entries);
	path->custom_private = list_make4(
		gap_spec_constant(&spec, sizeof(spec)), makeBoolean(false),
		sampling->clause != NULL ? (Node *) sampling->clause->clause
								 : condition->argument,
		lcons(condition->argument, list_copy(condition->variate.operands)));
	return &path->path;
}

static bool
find_condition(PlannerInfo *root, RelOptInfo *rel, bool rewrite_random,
			   Sampling *sampling)
{
	ListCell *cell;

	foreach(cell, rel->baserestrictinfo)
	{
		Node *test = (Node *) lfirst_node(RestrictInfo, cell)->clause;

		if ((rewrite_random &&
			 gap_match_comparison(test, &sampling->condition)) ||
			(gapsample_enable_skipping &&
			 gap_match_filter(test, &sampling->condition)))
		{
			sampling->clause = lfirst(cell);
			break;
		}
	}
	if (sampling->clause == NULL)
		return false;

	foreach(cell, rel->baserestrictinfo)
		if (lfirst(cell) != sampling->clause &&
			gap_is_volatile(root,
							(Node *) lfirst_node(RestrictInfo, cell)->clause))
			return false;
	return gap_can_skip_pages(root, rel);
}

static bool
find_sampling(PlannerInfo *root, RelOptInfo *rel, bool rewrite_random,
			  Sampling *sampling)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);
	GapCondition *condition = &sampling->condition;
	Datum value;

	if (rte->tablesample == NULL
			? !find_condition(root, rel, rewrite_random, sampling)
			: !rewrite_random || rte->inh || !gap_is_heap(rte->relid) ||
				  !gap_match_bernoulli(rte->tablesample, condition))
		return false;
	if (contain_var_clause(condition->argument) ||
		gap_is_volatile(root, condition->argument))
		return false;

	sampling->fraction = -1;
	if (gap_estimate_argument(root, list_make1(condition->argument), 0,
							  &value))
		sampling->fraction = gap_skip_fraction(
			condition->kind, gap_constant_scale(&condition->variate),
			DatumGetFloat8(value));
	return true;
}

/*
 * Lower costs spare a small sample its workers and JIT.  They must not change
 * a join, nor beat an ordered scan that may stop early.
 */
static bool
may_lower_costs(PlannerInfo *root, RelOptInfo *rel, const Sampling *sampling)
{
	ListCell *cell;

	if (sampling->fraction < 0 ||
		bms_membership(root->all_baserels) != BMS_SINGLETON)
		return false;
	foreach(cell, rel->pathlist)
		if (((Path *) lfirst(cell))->pathkeys != NIL &&
			root->tuple_fraction > 0)
			return false;
	return true;
}

/* "share" is that of the table's pages, or 1 to leave the costs alone. */
static List *
convert_paths(PlannerInfo *root, List *paths, const Sampling *sampling,
			  double share)
{
	List *converted = NIL;
	ListCell *cell;

	foreach(cell, paths)
	{
		Path *scan = lfirst(cell);
		Path *path = skipping_path(root, scan, sampling);

		if (path != NULL)
		{
			/* It has to win a tie with the ordered scan that it wraps. */
			double factor = scan->pathkeys != NIL ? 0.99 * share : share;

			path->startup_cost *= factor;
			path->total_cost *= factor;
			if (share < 1 && sampling->clause != NULL)
				path->rows = clamp_row_est(
					path->rows * sampling->fraction /
					Max(clause_selectivity(root, (Node *) sampling->clause, 0,
										   JOIN_INNER, NULL),
						sampling->fraction + 1e-12));
			converted = lappend(converted, path);
		}
		if (path == NULL || scan->pathkeys != NIL)
			converted = lappend(converted, scan);
	}
	return converted;
}

static int
compare_costs(const ListCell *left, const ListCell *right)
{
	return compare_path_costs(lfirst(left), lfirst(right), TOTAL_COST);
}

void
gap_make_paths_skip(PlannerInfo *root, RelOptInfo *rel, bool rewrite_random)
{
	Sampling sampling = {0};
	double share = 1;
	ListCell *cell;

	if (root->total_table_pages < GAP_MIN_PAGES_TO_SKIP ||
		rel->rtekind != RTE_RELATION || IsolationIsSerializable() ||
		!find_sampling(root, rel, rewrite_random, &sampling))
		return;

	if (may_lower_costs(root, rel, &sampling))
	{
		Oid relid = planner_rt_fetch(rel->relid, root)->relid;

		share = Max(
			gs_page_density(sampling.fraction, gap_planned_slots(rel, relid)),
			1e-4);
		foreach(cell, rel->partial_pathlist)
			if (((Path *) lfirst(cell))->pathtype != T_SeqScan &&
				sampling.fraction <= SERIAL_FRACTION)
				rel->partial_pathlist =
					foreach_delete_current(rel->partial_pathlist, cell);
	}
	rel->pathlist = convert_paths(root, rel->pathlist, &sampling, share);
	rel->partial_pathlist =
		convert_paths(root, rel->partial_pathlist, &sampling, share);
	list_sort(rel->pathlist, compare_costs);
	list_sort(rel->partial_pathlist, compare_costs);
}
