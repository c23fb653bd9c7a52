/*
 * group_paths.c
 *		Puts a GapCut below PostgreSQL's sort, and a GapGroups above it.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "plan/path/candidate_path.h"
#include "plan/match/driver.h"
#include "plan/path/group_paths.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "plan/util/wrapper.h"
#include "scan/node/groups.h"
#include "scan/node/nodes.h"

/* The node numbers its scans in 16 bits. */
#define MAX_MEMBERS PG_UINT16_MAX

static const CustomPathMethods cut_methods;

static Plan *
plan_node(PlannerInfo *root pg_attribute_unused(),
		  RelOptInfo *rel pg_attribute_unused(), CustomPath *path, List *tlist,
		  List *clauses pg_attribute_unused(), List *children)
{
	return gap_request_plan(path, tlist, children,
							path->methods == &cut_methods
								? &gap_cut_methods
								: &gap_groups_methods);
}

static const CustomPathMethods cut_methods = {
	.CustomName = GAP_CUT_NAME,
	.PlanCustomPath = plan_node,
};

static const CustomPathMethods groups_methods = {
	.CustomName = GAP_GROUPS_NAME,
	.PlanCustomPath = plan_node,
};

static Path *
node_path(const GapRequest *request, Path *child,
		  const CustomPathMethods *methods, bool cuts, List *more_private)
{
	Path *path = gap_wrapper_path(request->output, child, methods);
	GapGroupsSpec spec;

	memset(&spec, 0, sizeof(spec));
	spec.demand = request->demand;
	spec.key = request->key;
	spec.group_columns = request->group_columns;
	spec.cuts = cuts;
	gap_describe_request(
		(CustomPath *) path, request, child->pathtarget,
		list_concat(list_make2(gap_spec_constant(&spec, sizeof(spec)),
							   gap_order_lists(request)),
					more_private),
		NULL);
	return path;
}

Path *
gap_filtered_path(const GapRequest *request, Path *input)
{
	return node_path(request, input, &cut_methods, false, NIL);
}

static bool
can_cut(const GapRequest *request)
{
	for (int i = 0; i < request->group_columns; i++)
		if (!list_nth_node(SortGroupClause, request->order, i)->hashable)
			return false;
	return request->demand == GAP_DEMAND_AT_MOST && request->key.numeric;
}

/* PostgreSQL's path, with a GapCut above its input. */
static Path *
cut_path(const GapRequest *request)
{
	Path *cut = node_path(request, request->input, &cut_methods,
						  can_cut(request), NIL);
	Size size = IsA(request->replaced, SortPath) ? sizeof(SortPath)
												 : sizeof(IncrementalSortPath);
	SortPath *sort;

	cut->parallel_safe = false;
	if (request->replaced == request->input)
		return cut;
	sort = memcpy(palloc(size), request->replaced, size);
	sort->subpath = cut;
	sort->path.parallel_safe = false;
	return &sort->path;
}

static GapVouching
vouching_of(const IndexPath *path, const Path *rival)
{
	const IndexPath *other = (const IndexPath *) rival;
	List *conditions = path->indexinfo->indrestrictinfo;
	ListCell *cell;

	if (rival == NULL || gap_rival_kind(rival) == GAP_RIVAL_INDEX_ONLY)
		return GAP_VOUCHES_NOTHING;
	if (IsA(rival, BitmapHeapPath))
		other =
			(const IndexPath *) ((const BitmapHeapPath *) rival)->bitmapqual;
	if (IsA(other, IndexPath) && other->indexinfo == path->indexinfo &&
		list_length(other->indexclauses) == list_length(path->indexclauses))
		return IsA(rival, IndexPath) ? GAP_VOUCHES_SCAN : GAP_VOUCHES_PAGE;

	/* Any plan has to fetch a row that matches. */
	foreach(cell, conditions)
		if (!is_redundant_with_indexclauses(lfirst(cell), path->indexclauses))
			return GAP_VOUCHES_NOTHING;
	return GAP_VOUCHES_PAGE;
}

/* The index's columns that hold the group's, from 1, or NIL. */
static List *
index_columns(const GapRequest *request, const IndexPath *path)
{
	IndexOptInfo *index = path->indexinfo;
	List *positions = linitial(gap_order_lists(request));
	List *columns = NIL;

	for (int i = 0; i < request->group_columns; i++)
	{
		Node *value =
			list_nth(path->path.pathtarget->exprs, list_nth_int(positions, i));
		int column = 0;

		while (column < index->nkeycolumns &&
			   !match_index_to_operand(value, column, index))
			column++;

		/* An index may store a value as another type. */
		if (column == index->nkeycolumns ||
			get_atttype(index->indexoid, (AttrNumber) (column + 1)) !=
				exprType(value))
			return NIL;
		columns = lappend_int(columns, column + 1);
	}
	return columns;
}

static PathTarget *
member_target(PlannerInfo *root, PathTarget *target, RelOptInfo *member)
{
	AppendRelInfo **link;

	if (!IS_OTHER_REL(member))
		return target;
	link = &root->append_rel_array[member->relid];
	target = copy_pathtarget(member_target(
		root, target, find_base_rel(root, (int) (*link)->parent_relid)));
	target->exprs =
		(List *) adjust_appendrel_attrs(root, (Node *) target->exprs, 1, link);
	return target;
}

/* The table whose indexes could give the groups, or NULL. */
static RelOptInfo *
find_table(PlannerInfo *root, const GapRequest *request)
{
	RelOptInfo *table;
	int rti;

	if (!bms_get_singleton_member(root->all_baserels, &rti) ||
		root->hasPseudoConstantQuals || !request->from_scan)
		return NULL;
	table = find_base_rel(root, rti);

	/* A subquery in a condition may cost anything. */
	if (table != gap_choose_driver(root, false) ||
		contain_subplans(
			(Node *) extract_actual_clauses(table->baserestrictinfo, false)))
		return NULL;
	return table;
}

/* Finds an Index Scan for each member, and its GAP_GROUPS_INDEXES. */
static bool
find_indexes(PlannerInfo *root, const GapRequest *request, RelOptInfo *table,
			 List **paths, List **indexes)
{
	List *pathkeys = make_pathkeys_for_sortclauses(
		root, list_truncate(list_copy(request->order), request->group_columns),
		root->processed_tlist);
	PathTarget *target = gap_keyless_target(request);
	Path **rivals = gap_table_scans(root, request->input);
	ListCell *cell;

	foreach(cell, gap_live_members(root, table))
	{
		RelOptInfo *member = lfirst(cell);
		IndexPath *path = gap_ordered_entries(root, member, pathkeys);
		Path *rival = rivals[member->relid];
		GapVouching vouching;
		List *columns;

		if (path == NULL || list_length(*paths) == MAX_MEMBERS)
			return false;

		/* Against another index, we could never show that we are ahead. */
		vouching = vouching_of(path, rival);
		if (vouching == GAP_VOUCHES_NOTHING && rival != NULL &&
			(rival->pathtype == T_IndexScan ||
			 rival->pathtype == T_BitmapHeapScan))
			return false;
		path->path.pathtarget = member_target(root, target, member);
		columns = index_columns(request, path);
		if (columns == NIL)
			return false;
		*paths = lappend(*paths, path);
		*indexes = lappend(*indexes, lcons_int(vouching, columns));
	}
	return true;
}

Path *
gap_groups_path(PlannerInfo *root, const GapRequest *request)
{
	RelOptInfo *table = find_table(root, request);
	List *scans = NIL;
	List *indexes = NIL;
	List *identity;
	CustomPath *path;

	if (table == NULL ||
		!find_indexes(root, request, table, &scans, &indexes) ||
		!gap_find_identity(root, request, table, &identity))
		return can_cut(request) ? cut_path(request) : NULL;

	path =
		(CustomPath *) node_path(request, cut_path(request), &groups_methods,
								 false, list_make2(identity, indexes));
	path->custom_paths = list_concat(path->custom_paths, scans);
	path->flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN;
	if (request->demand == GAP_DEMAND_AT_MOST)
		path->path.rows = clamp_row_est(
			Min(path->path.rows,
				gap_estimate_wanted(root, request) *
					estimate_num_groups(
						root,
						get_sortgrouplist_exprs(
							list_truncate(list_copy(request->order),
										  request->group_columns),
							root->processed_tlist),
						path->path.rows, NULL, NULL)));
	gap_cost_like_a_sample(&path->path, request->replaced);
	return &path->path;
}
