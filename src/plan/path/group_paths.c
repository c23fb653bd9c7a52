/*
 * group_paths.c
 *		Puts a GapCut below PostgreSQL's sort, and a GapGroups above it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"

#include "plan/path/candidate_path.h"
#include "plan/path/group_index.h"
#include "plan/path/group_paths.h"
#include "plan/path/rows_path.h"
#include "plan/util/compat.h"
#include "plan/util/members.h"
#include "scan/node/nodes.h"

Path *
gap_filtered_path(const GapRequest *request, Path *input)
{
	Path *path = &gap_rows_path(&gap_cut_methods, request, input,
								list_make1(input), false, false)
					  ->base.path;

	path->parallel_safe = input->parallel_safe;
	return path;
}

static bool
is_append(Path *path)
{
	while (IsA(path, ProjectionPath) || IsA(path, IncrementalSortPath) ||
		   IsA(path, CustomPath))
	{
		if (list_length(gap_subpaths(path)) != 1)
			return true;
		path = linitial(gap_subpaths(path));
	}
	return IsA(path, AppendPath);
}

static bool
has_too_many_members(PlannerInfo *root, List *members, Path *rival, bool lazy)
{
	/* We open every index, where an ordered Append may stop at the first. */
	if (lazy && is_append(rival) &&
		list_length(members) * GS_PROBE_TIME > GS_FREE_PAGES)
		return true;

	/* Each source keeps an index page pinned. */
	return list_length(members) > GAP_MOST_TABLES ||
		   !gap_can_pin_all(root, members);
}

static GapReason
make_sources(PlannerInfo *root, const GapRequest *request, Path *rival,
			 bool lazy, List **sources)
{
	PathTarget *target = gap_keyless_target(request);
	List *members;
	Path **scans;
	ListCell *cell;

	if (request->table == NULL)
		return request->no_table;
	if (bms_membership(root->all_baserels) != BMS_SINGLETON)
		return GAP_REASON_NO_GROUP_INDEX;

	/* The budget of a GapGroups has no room for a subquery's hash table. */
	if (contain_subplans((Node *) list_make2(
			extract_actual_clauses(request->table->baserestrictinfo, false),
			target->exprs)))
		return GAP_REASON_SUBQUERY;
	members = gap_live_members(root, request->table);
	if (has_too_many_members(root, members, rival, lazy))
		return GAP_REASON_PARTITIONS;

	scans = gap_table_scans(root, rival);
	foreach(cell, members)
	{
		RelOptInfo *member = lfirst(cell);
		Path *source;

		CHECK_FOR_INTERRUPTS();
		if (!gap_is_table_scan(scans[member->relid]))
			return GAP_REASON_SCAN;
		source = gap_group_source(root, request, scans[member->relid],
								  gap_member_target(root, target, member));
		if (source == NULL)
			return GAP_REASON_NO_GROUP_INDEX;
		*sources = lappend(*sources, source);
	}
	return GAP_OK;
}

static GapReason
make_groups(PlannerInfo *root, const GapRequest *request, Path *rival,
			bool lazy, Path **path)
{
	GapNodePath *groups;
	List *sources = NIL;
	GapReason reason = make_sources(root, request, rival, lazy, &sources);

	if (reason != GAP_OK)
		return reason;
	groups = gap_rows_path(&gap_groups_methods, request, rival,
						   lcons(rival, sources), false, lazy);
	return gap_finish_racing_path(root, request, groups, path);
}

/*
 * An Incremental Sort reads groups until it has 32 rows.  With fewer rows in
 * each, it would read groups that the plan above may never ask for.
 */
static bool
can_cut(const GapRequest *request, bool lazy)
{
	for (int i = 0; i < request->group_columns; i++)
		if (!list_nth_node(SortGroupClause, request->order, i)->hashable)
			return false;
	return request->demand == GAP_DEMAND_AT_MOST && !lazy;
}

/* PostgreSQL's sort, with a GapCut above its input. */
static Path *
cut_path(const GapRequest *request, const SortPath *original, bool lazy)
{
	Size size = lazy ? sizeof(IncrementalSortPath) : sizeof(SortPath);
	SortPath *sort = memcpy(palloc(size), original, size);

	sort->subpath =
		&gap_rows_path(&gap_cut_methods, request, sort->subpath,
					   list_make1(sort->subpath), can_cut(request, lazy), lazy)
			 ->base.path;
	sort->path.parallel_safe = false;
	return &sort->path;
}

/* The planner may have put the columns of DISTINCT ON in another order. */
static bool
is_in_order_of_groups(PlannerInfo *root, const GapRequest *request,
					  const Path *path)
{
	return pathkeys_contained_in(gap_group_pathkeys(root, request),
								 path->pathkeys);
}

GapReason
gap_sorted_groups_path(PlannerInfo *root, const GapRequest *request,
					   SortPath *replaced, Path **path)
{
	bool lazy = IsA(replaced, IncrementalSortPath);
	Path *cut = cut_path(request, replaced, lazy);

	if (can_cut(request, lazy))
		*path = cut;
	if (!is_in_order_of_groups(root, request, cut))
		return GAP_REASON_NO_GROUP_INDEX;
	return make_groups(root, request, cut, lazy, path);
}

GapReason
gap_reservoir_groups_path(PlannerInfo *root, const GapRequest *request,
						  Path *replaced, bool sorted, Path **path)
{
	GapReason reason;

	if (sorted && !is_in_order_of_groups(root, request, replaced))
		return GAP_REASON_NO_GROUP_INDEX;
	reason = make_groups(root, request, replaced,
						 sorted && !IsA(replaced, SortPath), path);
	if (reason == GAP_OK)
		(*path)->pathkeys = sorted ? gap_group_pathkeys(root, request) : NIL;
	return reason;
}
