/*
 * candidate_path.c
 *		Makes a source for each member of the driving table, under a
 *		GapCandidate.
 */
#include "postgres.h"

#include "access/nbtree.h"
#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "plan/path/candidate_path.h"
#include "plan/path/guards.h"
#include "plan/path/scan_path.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/failure.h"
#include "plan/util/members.h"
#include "plan/util/wrapper.h"
#include "scan/node/nodes.h"

static void
find_scans(Path *path, Path **scans)
{
	List *below = gap_subpaths(path);
	ListCell *cell;

	check_stack_depth();
	if (below == NIL && IS_SIMPLE_REL(path->parent))
		scans[path->parent->relid] = path;
	foreach(cell, below)
		find_scans(lfirst(cell), scans);
}

Path **
gap_table_scans(PlannerInfo *root, Path *path)
{
	Path **scans = palloc0(root->simple_rel_array_size * sizeof(Path *));

	find_scans(path, scans);
	return scans;
}

bool
gap_is_table_scan(const Path *scan)
{
	return scan != NULL && (scan->pathtype == T_SeqScan ||
							IsA(scan, IndexPath) || IsA(scan, BitmapHeapPath));
}

/* The nested loop that has the table on its inner side, if there is one. */
static NestPath *
find_loop(Path *path, Index table)
{
	NestPath *found = NULL;
	ListCell *cell;

	check_stack_depth();
	if (IsA(path, NestPath) &&
		((JoinPath *) path)->innerjoinpath->parent->relid == table)
		return (NestPath *) path;
	foreach(cell, gap_subpaths(path))
		if (found == NULL)
			found = find_loop(lfirst(cell), table);
	return found;
}

/*
 * For an index whose values come from another table: a path that reads that
 * table and then the index, or NULL.  The race uses it only if the other table
 * turns out to have one matching row.
 */
static Path *
joined_entries(PlannerInfo *root, const NestPath *original, Path *entries)
{
	RelOptInfo *other;
	NestPath *join;

	if (original == NULL || entries == NULL)
		return NULL;
	other = original->jpath.outerjoinpath->parent;
	if (!bms_equal(other->relids, PATH_REQ_OUTER(entries)) ||
		other->reloptkind != RELOPT_BASEREL ||
		other->rtekind != RTE_RELATION ||
		!bms_is_empty(other->lateral_relids) ||
		original->jpath.jointype != JOIN_INNER)
		return NULL;

	join = makeNode(NestPath);
	join->jpath.path = original->jpath.path;
	join->jpath.path.pathtarget = create_empty_pathtarget();
	join->jpath.path.param_info = NULL;
	join->jpath.path.pathkeys = NIL;
	join->jpath.path.parallel_safe = false;
	join->jpath.jointype = JOIN_INNER;
	join->jpath.outerjoinpath =
		find_base_rel(root, (int) other->relid)->cheapest_total_path;
	join->jpath.innerjoinpath = entries;
	return &join->jpath.path;
}

/*
 * The most rows that PostgreSQL's scan can get from one page.  A btree that is
 * not unique holds more, as it stores equal keys once.
 */
static int
most_rows_per_page(const Path *scan)
{
	if (gap_rival_kind(scan) != GAP_RIVAL_INDEX_ONLY)
		return MaxHeapTuplesPerPage;
	return IsA(scan, IndexPath) &&
				   ((const IndexPath *) scan)->indexinfo->unique
			   ? MaxIndexTuplesPerPage
			   : MaxTIDsPerBTreePage;
}

/*
 * If PostgreSQL's plan comes to the table through a join, it keeps other rows
 * from its conditions and placeholders, and no guard can do the same.
 */
static bool
is_guarded_by_join(PlannerInfo *root, const Path *scan, PathTarget *target)
{
	List *tests;
	Node *computed;

	if (scan->param_info == NULL)
		return false;
	tests = extract_actual_clauses(scan->parent->baserestrictinfo, false);
	computed = (Node *) list_make2(tests, target->exprs);
	return gap_may_fail(computed) ||
		   gap_uses_subquery_result(computed, root) ||
		   !gap_suits_any_row(root, tests);
}

static GapReason
make_source(PlannerInfo *root, Path *scan, Path *rival, PathTarget *target,
			Path **source)
{
	RelOptInfo *member = scan->parent;
	Path *entries = gap_same_entries(root, member, scan);
	bool same_entries;
	GapSourceSpec spec;
	GapReason reason;

	if (is_guarded_by_join(root, scan, target))
		return GAP_REASON_GUARDED;
	if (scan->param_info != NULL)
		entries =
			joined_entries(root, find_loop(rival, member->relid), entries);

	/*
	 * If PostgreSQL's scan has no entries to share, we may read another index.
	 * That gains nothing against an Index Only Scan, and its rows would bypass
	 * a guard.
	 */
	same_entries = entries != NULL;
	if (!same_entries && scan->pathtype != T_IndexOnlyScan &&
		gap_guard_of(scan) == NIL)
		entries = gap_other_entries(root, member, true);

	memset(&spec, 0, sizeof(spec));
	spec.rows_per_page = most_rows_per_page(scan);
	reason = gap_describe_scan(root, scan, entries, same_entries, &spec.scan);
	*source = gap_source_path(scan, entries, target, &spec);
	return reason;
}

static Plan *
plan_candidate(PlannerInfo *root pg_attribute_unused(),
			   RelOptInfo *rel pg_attribute_unused(),
			   CustomPath *path pg_attribute_unused(), List *tlist,
			   List *clauses pg_attribute_unused(), List *children)
{
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = tlist;
	plan->custom_scan_tlist = copyObject(tlist);
	plan->custom_plans = children;
	plan->methods = &gap_candidate_methods;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_CANDIDATE_NAME,
	.PlanCustomPath = plan_candidate,
};

GapReason
gap_candidate_rel(PlannerInfo *root, RelOptInfo *table, PathTarget *target,
				  Path *rival, RelOptInfo **copy)
{
	Path **scans = gap_table_scans(root, rival);
	List *sources = NIL;
	RelOptInfo *rel;
	Path *path;
	ListCell *cell;

	foreach(cell, gap_live_members(root, table))
	{
		RelOptInfo *member = lfirst(cell);
		GapReason reason;

		CHECK_FOR_INTERRUPTS();
		if (!gap_is_table_scan(scans[member->relid]))
			return GAP_REASON_SCAN;
		reason = make_source(root, scans[member->relid], rival,
							 gap_member_target(root, target, member), &path);
		if (reason != GAP_OK)
			return reason;
		sources = lappend(sources, path);
	}
	if (sources == NIL)
		return GAP_REASON_SMALL_TABLE;

	/* The sources have applied the table's conditions. */
	*copy = rel = gap_copy_rel(table);
	rel->baserestrictinfo = NIL;
	rel->part_scheme = NULL;
	path = gap_wrapper_path(rel, linitial(sources), &path_methods);
	((CustomPath *) path)->custom_paths = sources;
	path->pathtarget = rel->reltarget = target;
	rel->rows = path->rows;
	rel->pathlist = list_make1(path);
	set_cheapest(rel);
	return GAP_OK;
}
