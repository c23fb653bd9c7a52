/*
 * rows_path.c
 *		Turns a request into a node's spec, and its path into a plan.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "plan/path/rows_path.h"
#include "plan/path/stored_forms.h"
#include "plan/util/jit.h"

/*
 * The planner replaces any expression of ours that equals a scan column with a
 * reference to that column.  The count and the operands are needed before
 * there is a row, so columns that could equal them are listed as NULLs.
 */
static List *
scan_columns(PathTarget *target)
{
	List *tlist = make_tlist_from_pathtarget(target);
	ListCell *cell;

	foreach(cell, tlist)
	{
		TargetEntry *entry = lfirst_node(TargetEntry, cell);
		Node *value = (Node *) entry->expr;

		if (!contain_var_clause(value) && !contain_agg_clause(value))
			entry->expr = (Expr *) makeNullConst(
				exprType(value), exprTypmod(value), exprCollation(value));
	}
	return tlist;
}

static Plan *
plan_node(PlannerInfo *root, RelOptInfo *rel pg_attribute_unused(),
		  CustomPath *best, List *tlist, List *clauses pg_attribute_unused(),
		  List *children)
{
	GapNodePath *path = (GapNodePath *) best;
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = path->having;
	plan->flags = best->flags;
	plan->custom_scan_tlist = scan_columns(path->columns);
	plan->custom_plans = children;
	plan->custom_private = path->private;
	plan->custom_exprs = copyObject(path->expressions);
	plan->methods = path->node;
	gap_note_spared_cost(root, path->spared);
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = "gapsample",
	.PlanCustomPath = plan_node,
};

GapNodePath *
gap_node_path(const CustomScanMethods *node, RelOptInfo *rel, const Path *like,
			  List *children)
{
	GapNodePath *path =
		(GapNodePath *) newNode(sizeof(GapNodePath), T_CustomPath);

	path->base.path = *like;
	path->base.path.type = T_CustomPath;
	path->base.path.pathtype = T_CustomScan;
	path->base.path.parent = rel;
	path->base.path.parallel_aware = path->base.path.parallel_safe = false;
	path->base.custom_paths = children;
	path->base.methods = &path_methods;
	path->node = node;
	path->columns = like->pathtarget;
	return path;
}

static Const *
make_spec(const GapRequest *request, bool cuts, bool lazy)
{
	Size size = offsetof(GapRowsSpec, sort) +
				list_length(request->order) * sizeof(GapSortColumn);
	GapRowsSpec *spec = palloc0(size);
	ListCell *cell;

	spec->job = GAP_JOB_ROWS;
	spec->demand = request->demand;
	spec->with_ties = request->with_ties;
	memcpy(&spec->key, &request->key, sizeof(GapKeySpec));
	spec->filter_column = request->filter_column;
	spec->cuts = cuts;
	spec->lazy = lazy;
	spec->group_columns = request->group_columns;
	foreach(cell, request->order)
	{
		SortGroupClause *clause = lfirst_node(SortGroupClause, cell);
		GapSortColumn *sort = &spec->sort[spec->sort_columns++];

		sort->column = gap_column_of(request->target, clause);
		sort->less = clause->sortop;
		sort->equal = clause->eqop;
		sort->collation =
			exprCollation(list_nth(request->target->exprs, sort->column));
		sort->nulls_first = clause->nulls_first;
	}
	return gap_spec_constant(spec, size);
}

GapNodePath *
gap_rows_path(const CustomScanMethods *node, const GapRequest *request,
			  const Path *like, List *children, bool cuts, bool lazy)
{
	GapNodePath *path = gap_node_path(node, request->output, like, children);

	path->base.path.pathtarget = path->columns = request->target;
	path->private = list_make1(make_spec(request, cuts, lazy));
	path->expressions = list_concat(
		list_make2(request->count,
				   request->offset != NULL ? request->offset : gap_bigint(0)),
		request->operands);
	return path;
}

GapReason
gap_finish_racing_path(PlannerInfo *root, const GapRequest *request,
					   GapNodePath *node, Path **path)
{
	List *expanded;
	GapReason reason = gap_columns_to_expand(
		root, request, node->base.custom_paths, &expanded);

	if (reason != GAP_OK)
		return reason;
	node->private =
		list_make3(linitial(node->private), request->identity, expanded);
	node->base.flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN;

	/* The node has the costs of the path that it replaces. */
	node->spared = node->base.path.total_cost;
	*path = &node->base.path;
	return GAP_OK;
}

PathTarget *
gap_keyless_target(const GapRequest *request)
{
	PathTarget *target = copy_pathtarget(request->target);

	if (request->key.column != GAP_NO_COLUMN)
	{
		ListCell *key = list_nth_cell(target->exprs, request->key.column);

		lfirst(key) = makeNullConst(exprType(lfirst(key)), -1, InvalidOid);
	}
	return target;
}
