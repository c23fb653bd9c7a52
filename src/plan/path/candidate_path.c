/*
 * candidate_path.c
 *		Makes the rungs' scans from copies of a table's RelOptInfos.
 *
 * They need each row's address.  Asking the originals for it would cost
 * PostgreSQL's own plan its index-only scans.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "miscadmin.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"

#include "plan/path/candidate_path.h"
#include "plan/match/driver.h"
#include "plan/path/skip_paths.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/wrapper.h"
#include "scan/node/nodes.h"

typedef struct Rungs
{
	Path **scans;	/* in PostgreSQL's plan, by range table index */
	NestPath *join; /* that gives the table its parameters there, if any */
	Index table;
	bool unfiltered;
} Rungs;

List *
gap_subpaths(Path *path)
{
	switch (nodeTag(path))
	{
		case T_NestPath:
		case T_MergePath:
		case T_HashPath:
			return list_make2(((JoinPath *) path)->outerjoinpath,
							  ((JoinPath *) path)->innerjoinpath);
		case T_AppendPath:
			return ((AppendPath *) path)->subpaths;
		case T_MergeAppendPath:
			return ((MergeAppendPath *) path)->subpaths;
		case T_CustomPath:
			return ((CustomPath *) path)->custom_paths;
		case T_ProjectionPath:
			return list_make1(((ProjectionPath *) path)->subpath);
		case T_GatherPath:
			return list_make1(((GatherPath *) path)->subpath);
		case T_GatherMergePath:
			return list_make1(((GatherMergePath *) path)->subpath);
		case T_SortPath:
		case T_IncrementalSortPath:
			return list_make1(((SortPath *) path)->subpath);
		case T_MaterialPath:
			return list_make1(((MaterialPath *) path)->subpath);
		case T_MemoizePath:
			return list_make1(((MemoizePath *) path)->subpath);
		case T_AggPath:
			return list_make1(((AggPath *) path)->subpath);
		case T_GroupPath:
			return list_make1(((GroupPath *) path)->subpath);
		default:
			return NIL;
	}
}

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
 * For an index's values that come from another table, which may have
 * one row.
 */
static Path *
joined_entries(PlannerInfo *root, const NestPath *original, Path *entries)
{
	RelOptInfo *other = original->jpath.outerjoinpath->parent;
	NestPath *join;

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

static Path *
rung_scan(PlannerInfo *root, RelOptInfo *rel, const Rungs *rungs)
{
	Path *scan = rungs->scans[rel->relid];
	Path *entries = scan != NULL ? gap_same_entries(root, rel, scan) : NULL;

	if (entries != NULL && entries->param_info != NULL)
		entries = rungs->join != NULL && rel->relid == rungs->table
					  ? joined_entries(root, rungs->join, entries)
					  : NULL;
	return gap_rung_scan_path(
		rel, scan,
		entries != NULL ? entries : gap_other_entries(root, rel, true),
		entries != NULL, rungs->unfiltered);
}

/* A copy of the relation and its members, with these columns. */
static RelOptInfo *
copy_table(PlannerInfo *root, const RelOptInfo *original, PathTarget *target,
		   const Rungs *rungs)
{
	RelOptInfo *rel = gap_copy_rel(original);
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	rel->reltarget = target;
	if (planner_rt_fetch(rel->relid, root)->inh)
	{
		foreach(cell, gap_live_children(root, rel))
		{
			RelOptInfo *child = lfirst(cell);
			PathTarget *columns = copy_pathtarget(target);

			columns->exprs = (List *) adjust_appendrel_attrs(
				root, (Node *) target->exprs, 1,
				&root->append_rel_array[child->relid]);
			children =
				lappend(children, copy_table(root, child, columns, rungs));
		}
		add_paths_to_append_rel(root, rel, children);
	}
	else
		add_path(rel, rung_scan(root, rel, rungs));
	set_cheapest(rel);
	return rel;
}

static Plan *
plan_candidate(PlannerInfo *root pg_attribute_unused(),
			   RelOptInfo *rel pg_attribute_unused(), CustomPath *path,
			   List *tlist, List *clauses, List *children)
{
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = extract_actual_clauses(clauses, false);
	plan->flags = path->flags;
	plan->custom_scan_tlist = make_tlist_from_pathtarget(
		((Path *) linitial(path->custom_paths))->pathtarget);
	plan->custom_plans = children;
	plan->methods = &gap_candidate_methods;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_CANDIDATE_NAME,
	.PlanCustomPath = plan_candidate,
};

RelOptInfo *
gap_candidate_rel(PlannerInfo *root, RelOptInfo *table, PathTarget *target,
				  Path *rival)
{
	List *conditions = extract_actual_clauses(table->baserestrictinfo, false);
	PathTarget *columns = create_empty_pathtarget();
	RelOptInfo *rel = gap_copy_rel(table);
	int rti = (int) table->relid;
	Rungs rungs = {.table = table->relid};
	Path *path;

	/* A subquery may cost anything, so it is run a candidate at a time. */
	rungs.unfiltered = contain_subplans((Node *) conditions);
	if (!rungs.unfiltered)
		rel->baserestrictinfo = conditions = NIL;

	add_new_columns_to_pathtarget(
		columns,
		pull_var_clause((Node *) list_make2(target->exprs, conditions),
						PVC_INCLUDE_PLACEHOLDERS));
	columns->exprs = list_concat(
		columns->exprs, list_make3(makeVar(rti, TableOidAttributeNumber,
										   OIDOID, -1, InvalidOid, 0),
								   makeVar(rti, SelfItemPointerAttributeNumber,
										   TIDOID, -1, InvalidOid, 0),
								   makeNullConst(FLOAT8OID, -1, InvalidOid)));

	rungs.scans = gap_table_scans(root, rival);
	rungs.join = find_loop(rival, table->relid);
	path = gap_wrapper_path(
		rel, copy_table(root, table, columns, &rungs)->cheapest_total_path,
		&path_methods);
	((CustomPath *) path)->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->pathtarget = rel->reltarget = target;
	path->rows = rel->rows = 1;
	path->startup_cost = path->total_cost = 0;
	rel->part_scheme = NULL;
	rel->pathlist = list_make1(path);
	set_cheapest(rel);
	return rel;
}
