/*
 * group_index.c
 *		Proves the order of an index's entries from the scan's own conditions.
 *
 * The planner says that an index on (tenant, g) is in the order of g if the
 * query has tenant = x.  That holds for the rows that pass the condition.  It
 * holds for the entries only if the index scan itself enforces the condition.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "plan/path/group_index.h"
#include "plan/path/guards.h"
#include "plan/path/scan_path.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"

List *
gap_group_pathkeys(PlannerInfo *root, const GapRequest *request)
{
	return make_pathkeys_for_sortclauses(
		root, list_truncate(list_copy(request->order), request->group_columns),
		root->processed_tlist);
}

/* Do all the scan's entries have one value in this column, from 0? */
static bool
is_fixed_by_scan(const IndexPath *path, int column)
{
	ListCell *cell;
	ListCell *item;

	foreach(cell, path->indexclauses)
	{
		IndexClause *clause = lfirst_node(IndexClause, cell);

		if (clause->indexcol != column)
			continue;
		foreach(item, clause->indexquals)
		{
			Expr *test = lfirst_node(RestrictInfo, item)->clause;

			if (IsA(test, OpExpr) &&
				get_op_opfamily_strategy(castNode(OpExpr, test)->opno,
										 path->indexinfo->opfamily[column]) ==
					BTEqualStrategyNumber)
				return true;
		}
	}
	return false;
}

/* Each of the group's columns must come next, but for those that are fixed. */
static bool
find_columns(const GapRequest *request, const IndexPath *path,
			 const PathTarget *target, AttrNumber *columns)
{
	IndexOptInfo *index = path->indexinfo;
	int column = 0;

	for (int i = 0; i < request->group_columns; i++, column++)
	{
		Node *value = list_nth(
			target->exprs,
			gap_column_of(request->target, list_nth(request->order, i)));

		while (column < index->nkeycolumns && is_fixed_by_scan(path, column))
			column++;
		if (column == index->nkeycolumns ||
			!match_index_to_operand(value, column, index))
			return false;

		/* An index may store a value as another type. */
		columns[i] = (AttrNumber) (column + 1);
		if (get_atttype(index->indexoid, columns[i]) != exprType(value))
			return false;
	}
	return true;
}

static bool
is_same_scan(const IndexPath *ours, Path *rival)
{
	IndexPath *theirs = gap_only_index(rival);

	return theirs != NULL &&
		   theirs->indexinfo->indexoid == ours->indexinfo->indexoid &&
		   equal(gap_guard_of((Path *) ours), gap_guard_of(rival));
}

/*
 * If PostgreSQL searches another index, we cannot tell how many pages it will
 * read, and so would have no budget.
 */
static bool
can_race(const IndexPath *ours, Path *rival)
{
	return rival->pathtype == T_SeqScan || is_same_scan(ours, rival) ||
		   (rival->pathtype == T_IndexOnlyScan && gap_guard_of(rival) == NIL);
}

Path *
gap_group_source(PlannerInfo *root, const GapRequest *request, Path *rival,
				 PathTarget *target)
{
	List *pathkeys = gap_group_pathkeys(root, request);
	AttrNumber columns[INDEX_MAX_KEYS] = {0};
	IndexPath *best = NULL;
	GapSourceSpec spec;
	ListCell *cell;

	/* Two columns that a condition makes equal have one pathkey. */
	if (list_length(pathkeys) != request->group_columns)
		return NULL;

	memset(&spec, 0, sizeof(spec));
	foreach(cell, rival->parent->indexlist)
	{
		IndexPath *path =
			gap_ordered_entries(root, lfirst(cell), pathkeys, rival);

		if (path == NULL || !can_race(path, rival) ||
			(best != NULL && best->indextotalcost <= path->indextotalcost) ||
			!find_columns(request, path, target, columns))
			continue;
		best = path;
		memcpy(spec.group_columns, columns, sizeof(columns));
	}
	if (best == NULL)
		return NULL;

	spec.scan.rival =
		is_same_scan(best, rival) ? gap_rival_kind(rival) : GAP_RIVAL_OTHER;
	spec.scan.entries_only = true;
	return gap_source_path(rival, &best->path, target, &spec);
}
