/*
 * entry_paths.c
 *		Borrows the planner's own index paths.
 *
 * They respect row security and partial indexes, and a bitmap path can be made
 * of any of them.
 */
#include "postgres.h"

#include "catalog/pg_am.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "common/arguments.h"
#include "core/budget.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/failure.h"

GapRival
gap_rival_kind(const Path *scan)
{
	switch (scan->pathtype)
	{
		case T_IndexScan:
			return GAP_RIVAL_INDEX;
		case T_IndexOnlyScan:
			return GAP_RIVAL_INDEX_ONLY;
		case T_BitmapHeapScan:
			return GAP_BITMAP_SKIPS_FETCH &&
						   !contain_var_clause(
							   (Node *) scan->pathtarget->exprs)
					   ? GAP_RIVAL_INDEX_ONLY
					   : GAP_RIVAL_BITMAP;
		default:
			return GAP_RIVAL_OTHER;
	}
}

static Path *
bitmap_path(PlannerInfo *root, RelOptInfo *rel, Path *tree)
{
	return (Path *) create_bitmap_heap_path(root, rel, tree,
											PATH_REQ_OUTER(tree), 1, 0);
}

IndexPath *
gap_only_index(Path *scan)
{
	if (IsA(scan, BitmapHeapPath))
		scan = ((BitmapHeapPath *) scan)->bitmapqual;
	return IsA(scan, IndexPath) ? (IndexPath *) scan : NULL;
}

List *
gap_bitmap_arms(Path *tree)
{
	if (IsA(tree, BitmapAndPath))
		return ((BitmapAndPath *) tree)->bitmapquals;
	return IsA(tree, BitmapOrPath) ? ((BitmapOrPath *) tree)->bitmapquals
								   : NIL;
}

/* A subquery among an index's values would be run for both plans. */
static bool
has_subquery(Path *tree)
{
	ListCell *cell;

	foreach(cell, gap_bitmap_arms(tree))
		if (has_subquery(lfirst(cell)))
			return true;
	if (IsA(tree, IndexPath))
		foreach(cell, ((IndexPath *) tree)->indexclauses)
			if (contain_subplans(
					(Node *) lfirst_node(IndexClause, cell)->rinfo->clause))
				return true;
	return false;
}

Path *
gap_same_entries(PlannerInfo *root, RelOptInfo *rel, Path *scan)
{
	IndexPath *path = (IndexPath *) scan;
	Path *tree = NULL;

	if (IsA(scan, BitmapHeapPath))
		tree = ((BitmapHeapPath *) scan)->bitmapqual;
	else if (IsA(scan, IndexPath) && path->indexinfo->amhasgetbitmap &&
			 path->indexorderbys == NIL &&
			 (path->indexclauses != NIL || path->indexinfo->indpred != NIL))
		tree = scan;
	return tree != NULL && !has_subquery(tree) ? bitmap_path(root, rel, tree)
											   : NULL;
}

/*
 * Might a value in the condition raise an error?  An index scan computes its
 * values at the start, even if no row would reach the condition.
 */
static bool
has_risky_value(Node *node, void *root)
{
	if (node == NULL)
		return false;
	node = gap_strip_number_casts(node);
	if (IsA(node, Param))
		return gap_uses_subquery_result(node, root);
	if (!contain_var_clause(node) && !IsA(node, Const) && !IsA(node, List) &&
		!IsA(node, ArrayExpr) && !IsA(node, RelabelType))
		return true;
	return expression_tree_walker(node, has_risky_value, root);
}

/* "enforced" lists the index clauses that PostgreSQL's scan has, if any. */
static List *
safe_conditions(PlannerInfo *root, const RelOptInfo *rel, List *enforced)
{
	List *safe = NIL;
	ListCell *cell;

	foreach(cell, rel->baserestrictinfo)
	{
		RestrictInfo *condition = lfirst_node(RestrictInfo, cell);
		Node *test = (Node *) condition->clause;

		if (gap_is_volatile(root, test) || contain_subplans(test))
			continue;

		/* A lone condition is computed whole, unless it can stop early. */
		if ((list_length(rel->baserestrictinfo) == 1 && !is_orclause(test) &&
			 !IsA(test, RowCompareExpr)) ||
			!has_risky_value(test, root) ||
			is_redundant_with_indexclauses(condition, enforced))
			safe = lappend(safe, condition);
	}
	return safe;
}

/* Might finding the next entry take a long walk through the index? */
static bool
has_long_steps(const IndexPath *path)
{
	IndexOptInfo *index = path->indexinfo;
	int fixed_columns = 0;
	ListCell *cell;

	foreach(cell, path->indexclauses)
		if (IsA(lfirst_node(IndexClause, cell)->rinfo->clause,
				ScalarArrayOpExpr) &&
			!index->amsearcharray)
			return true;
	if (index->pages <= GS_SHARE * index->rel->pages)
		return false;

	foreach(cell, path->indexclauses)
	{
		IndexClause *clause = lfirst_node(IndexClause, cell);

		if (clause->indexcol > fixed_columns)
			return true;
		if (clause->rinfo->mergeopfamilies != NIL)
			fixed_columns = clause->indexcol + 1;
	}
	return index->relam != BTREE_AM_OID && index->relam != HASH_AM_OID;
}

/* A copy of the table for create_index_paths(), with no index as yet. */
static RelOptInfo *
copy_for_indexes(PlannerInfo *root, RelOptInfo *rel, List *enforced)
{
	RelOptInfo *copy = gap_copy_rel(rel);

	copy->baserestrictinfo = safe_conditions(root, rel, enforced);
	copy->indexlist = copy->joininfo = NIL;
	copy->has_eclass_joins = false;
	return copy;
}

static void
lend_index(RelOptInfo *copy, const IndexOptInfo *original, bool for_bitmap)
{
	IndexOptInfo *index = makeNode(IndexOptInfo);

	*index = *original;
	index->rel = copy;
	index->amhasgetbitmap = for_bitmap;
	index->amhasgettuple = !for_bitmap;
	index->indrestrictinfo =
		list_intersection(index->indrestrictinfo, copy->baserestrictinfo);
	copy->indexlist = lappend(copy->indexlist, index);
}

Path *
gap_other_entries(PlannerInfo *root, RelOptInfo *rel, bool must_step)
{
	RelOptInfo *copy;
	Path *tree;
	ListCell *cell;

	if (rel->baserestrictinfo == NIL || rel->indexlist == NIL ||
		!bms_is_empty(rel->lateral_relids) ||
		(!enable_indexscan && !enable_bitmapscan))
		return NULL;

	copy = copy_for_indexes(root, rel, NIL);
	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		if (index->amhasgetbitmap && (index->amhasgettuple || !must_step))
			lend_index(copy, index, true);
	}
	create_index_paths(root, copy);
	if (copy->pathlist == NIL)
		return NULL;

	tree = linitial_node(BitmapHeapPath, copy->pathlist)->bitmapqual;

	/* An index that has the columns is offered even if it keeps every row. */
	if (IsA(tree, IndexPath) && ((IndexPath *) tree)->indexclauses == NIL &&
		((IndexPath *) tree)->indexinfo->indpred == NIL)
		return NULL;
	if (must_step && IsA(tree, BitmapAndPath))
		tree = linitial(((BitmapAndPath *) tree)->bitmapquals);
	if (must_step &&
		(!IsA(tree, IndexPath) || has_long_steps((IndexPath *) tree)))
		return NULL;
	return bitmap_path(root, rel, tree);
}

IndexPath *
gap_ordered_entries(PlannerInfo *root, IndexOptInfo *index, List *pathkeys,
					Path *rival)
{
	IndexPath *theirs = gap_only_index(rival);
	RelOptInfo *copy;
	IndexPath *path;

	if (index->relam != BTREE_AM_OID || !index->amhasgettuple ||
		!enable_indexscan)
		return NULL;
	copy = copy_for_indexes(root, index->rel,
							theirs != NULL ? theirs->indexclauses : NIL);
	lend_index(copy, index, false);
	create_index_paths(root, copy);
	path = (IndexPath *) get_cheapest_path_for_pathkeys(
		copy->pathlist, pathkeys, NULL, TOTAL_COST, false);
	if (path == NULL || has_long_steps(path))
		return NULL;
	path->path.pathtype = T_IndexScan;
	path->path.pathtarget = create_empty_pathtarget();
	return path;
}

/* A condition without variables puts a Result above a scan or a join. */
Plan *
gap_entries_plan(Plan *plan)
{
	while (IsA(plan, Result))
		plan = plan->lefttree;
	if (IsA(plan, BitmapHeapScan))
		return plan->lefttree;
	if (IsA(plan, NestLoop))
		plan->righttree = gap_entries_plan(plan->righttree);
	else
		castNode(IndexScan, plan)->scan.plan.qual = NIL;
	return plan;
}

bool
gap_reads_all(PlannerInfo *root)
{
	Query *query = root->parse;

	return bms_membership(root->all_baserels) == BMS_SINGLETON &&
		   (root->query_pathkeys != NIL ||
			(query->hasAggs && query->groupClause == NIL) ||
			(root->parent_root == NULL && root->tuple_fraction <= 0));
}
