/*
 * condition_paths.c
 *		Puts a GapSkipScan above the scans of a table with a random condition.
 *
 * The node never does much more than the scan below it would.  So its paths
 * take the place of PostgreSQL's, and leave the planner with the same choices.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "common/settings.h"
#include "core/page_stream.h"
#include "index/bounds.h"
#include "plan/path/condition_paths.h"
#include "plan/path/scan_path.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/members.h"

/* At this rate, one process on the entries beats several that fetch all. */
#define SERIAL_FRACTION 0.02

static bool
reads_whole_index_only(const Path *scan)
{
	return scan->pathtype == T_IndexOnlyScan && scan->pathkeys == NIL &&
		   ((const IndexPath *) scan)->indexclauses == NIL;
}

static GapReason
make_skipping_path(PlannerInfo *root, Path *scan,
				   const GapCondition *condition, Path **path)
{
	RelOptInfo *rel = scan->parent;
	Path *entries = gap_same_entries(root, rel, scan);
	bool sequential = scan->pathtype == T_SeqScan;
	GapShareSpec spec;
	GapReason reason;

	if (scan->param_info != NULL)
		return GAP_REASON_SCAN;
	if (scan->parallel_aware && (!sequential || !gapsample_enable_parallel))
		return GAP_REASON_SCAN;
	if (entries == NULL && !sequential && scan->pathtype != T_SampleScan &&
		!reads_whole_index_only(scan))
		return GAP_REASON_SCAN;

	memset(&spec, 0, sizeof(spec));
	spec.reads_all = gap_reads_all(root);
	spec.sharers = gap_sibling_count(root, rel) * (scan->parallel_workers + 1);
	spec.planned_pages = IsA(scan, IndexPath)
							 ? ((IndexPath *) scan)->indexinfo->pages
							 : rel->pages / (scan->parallel_workers + 1);
	if (sequential && spec.reads_all && !scan->parallel_aware)
		entries = gap_other_entries(root, rel, true);
	reason = gap_describe_scan(root, scan, entries, !sequential, &spec.scan);
	if (reason == GAP_OK)
		*path = gap_condition_path(scan, entries, condition, &spec);
	return reason;
}

/*
 * The statement, CTE or sublink that this level belongs to, or NULL if there
 * is a join in it, at this level or above.
 */
static PlannerInfo *
top_of_plain_levels(PlannerInfo *root)
{
	/* A CTE or a subquery in an expression is planned before FROM is. */
	while (root != NULL && bms_membership(root->all_baserels) == BMS_SINGLETON)
	{
		if (root->parent_root == NULL ||
			root->parent_root->simple_rel_array == NULL)
			return root;
		root = root->parent_root;
	}
	return NULL;
}

/*
 * Lower costs spare a small sample its workers and JIT.  They must not change
 * a join, nor beat an ordered scan that may stop early.
 */
static bool
may_lower_costs(PlannerInfo *root, RelOptInfo *rel,
				const GapCondition *condition)
{
	ListCell *cell;

	if (condition->fraction < 0 || top_of_plain_levels(root) == NULL)
		return false;
	foreach(cell, rel->pathlist)
		if (((Path *) lfirst(cell))->pathkeys != NIL &&
			root->tuple_fraction > 0)
			return false;
	return true;
}

/* PostgreSQL guesses that a third pass.  Any join above keeps that guess. */
static double
correct_rows(PlannerInfo *root, const GapCondition *condition, double rows)
{
	if (condition->clause == NULL ||
		top_of_plain_levels(root)->parent_root != NULL)
		return rows;
	return clamp_row_est(
		rows * condition->fraction /
		Max(clause_selectivity(root, (Node *) condition->clause, 0, JOIN_INNER,
							   NULL),
			condition->fraction + 1e-12));
}

static int
compare_costs(const ListCell *left, const ListCell *right)
{
	return compare_path_costs(lfirst(left), lfirst(right), TOTAL_COST);
}

/* "share" is that of the table's pages, or 1 to leave the costs alone. */
static GapReason
convert_paths(PlannerInfo *root, List **paths, const GapCondition *condition,
			  double share)
{
	GapReason first = GAP_OK;
	List *converted = NIL;
	ListCell *cell;

	foreach(cell, *paths)
	{
		Path *scan = lfirst(cell);
		Path *path = NULL;
		GapReason reason = make_skipping_path(root, scan, condition, &path);

		if (foreach_current_index(cell) == 0)
			first = reason;
		if (path != NULL)
		{
			/* It has to win a tie with the ordered scan that it wraps. */
			double factor = scan->pathkeys != NIL ? 0.99 * share : share;

			path->startup_cost *= factor;
			path->total_cost *= factor;
			if (share < 1)
				path->rows = correct_rows(root, condition, path->rows);
			converted = lappend(converted, path);
		}
		if (path == NULL || scan->pathkeys != NIL)
			converted = lappend(converted, scan);
	}
	list_sort(converted, compare_costs);
	*paths = converted;
	return first;
}

GapReason
gap_serve_condition(PlannerInfo *root, RelOptInfo *rel,
					const GapCondition *condition)
{
	double share = 1;
	ListCell *cell;

	if (may_lower_costs(root, rel, condition))
	{
		Oid relid = planner_rt_fetch(rel->relid, root)->relid;

		share = Max(gs_page_density(condition->fraction,
									gap_planned_slots(rel, relid)),
					1e-4);
		foreach(cell, rel->partial_pathlist)
			if (((Path *) lfirst(cell))->pathtype != T_SeqScan &&
				condition->fraction <= SERIAL_FRACTION)
				rel->partial_pathlist =
					foreach_delete_current(rel->partial_pathlist, cell);
	}
	convert_paths(root, &rel->partial_pathlist, condition, share);
	return convert_paths(root, &rel->pathlist, condition, share);
}
