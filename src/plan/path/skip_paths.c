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
#include "plan/path/skip_paths.h"
#include "plan/path/skip_plan.h"
#include "plan/match/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/wrapper.h"
#include "scan/node/nodes.h"

/*
 * At this rate, one process on the entries beats several that fetch
 * them all.
 */
#define SERIAL_FRACTION 0.02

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
	path->methods = &gap_skip_path_methods;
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

	path = (CustomPath *) gap_wrapper_path(rel, scan, &gap_skip_path_methods);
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
