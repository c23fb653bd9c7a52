/*
 * members.c
 *		Walks the planner's lists of children, joins and paths.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "optimizer/appendinfo.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "common/relation.h"
#include "plan/util/members.h"

/* One node may keep this share of the buffers pinned, and no more. */
#define BUFFERS_PER_PIN 16

List *
gap_live_members(PlannerInfo *root, RelOptInfo *rel)
{
	List *members = NIL;
	ListCell *cell;

	check_stack_depth();
	if (!planner_rt_fetch(rel->relid, root)->inh)
		return list_make1(rel);
	foreach(cell, root->append_rel_list)
	{
		AppendRelInfo *link = lfirst_node(AppendRelInfo, cell);
		RelOptInfo *child = root->simple_rel_array[link->child_relid];

		if (link->parent_relid == rel->relid && child != NULL &&
			!IS_DUMMY_REL(child))
			members = list_concat(members, gap_live_members(root, child));
	}
	return members;
}

PathTarget *
gap_member_target(PlannerInfo *root, PathTarget *target, RelOptInfo *member)
{
	AppendRelInfo **link;

	if (!IS_OTHER_REL(member))
		return target;
	link = &root->append_rel_array[member->relid];
	target = copy_pathtarget(gap_member_target(
		root, target, find_base_rel(root, (int) (*link)->parent_relid)));
	target->exprs =
		(List *) adjust_appendrel_attrs(root, (Node *) target->exprs, 1, link);
	return target;
}

int
gap_sibling_count(PlannerInfo *root, const RelOptInfo *member)
{
	return IS_OTHER_REL(member) ? list_length(root->append_rel_list) : 1;
}

bool
gap_can_pin_all(PlannerInfo *root, List *members)
{
	int buffers = NBuffers;
	ListCell *cell;

	foreach(cell, members)
	{
		RangeTblEntry *rte =
			planner_rt_fetch(((RelOptInfo *) lfirst(cell))->relid, root);

		if (rte->rtekind == RTE_RELATION &&
			get_rel_persistence(rte->relid) == RELPERSISTENCE_TEMP)
			buffers = Min(buffers, num_temp_buffers);
	}
	return list_length(members) <= Max(buffers / BUFFERS_PER_PIN, 1);
}

bool
gap_is_in_every_row(PlannerInfo *root, const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst_node(SpecialJoinInfo, cell);

		if (join->jointype == JOIN_FULL ||
			bms_overlap(join->syn_righthand, rel->relids))
			return false;
	}
	return true;
}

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
gap_is_plain_heap(PlannerInfo *root, RelOptInfo *member)
{
	RangeTblEntry *rte = planner_rt_fetch(member->relid, root);
	ListCell *cell;

	if (rte->rtekind != RTE_RELATION || rte->inh || rte->tablesample != NULL ||
		!bms_is_empty(member->lateral_relids) || !gap_is_heap(rte->relid))
		return false;
	foreach(cell, member->pathlist)
		if (!is_plain_scan(lfirst(cell)))
			return false;
	return true;
}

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
		case T_UniquePath:
			return list_make1(((UniquePath *) path)->subpath);
		case T_AggPath:
			return list_make1(((AggPath *) path)->subpath);
		case T_GroupPath:
			return list_make1(((GroupPath *) path)->subpath);
		default:
			return NIL;
	}
}
