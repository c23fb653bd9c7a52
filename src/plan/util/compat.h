/*
 * compat.h
 *		Differences between the planners of PostgreSQL's versions.
 *
 * From version 16 on, a set of relids also lists the outer joins in it.
 */
#ifndef GAP_COMPAT_H
#define GAP_COMPAT_H

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "optimizer/planner.h"
#include "optimizer/prep.h"
#include "optimizer/restrictinfo.h"
#include "parser/parse_relation.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"
#include "utils/fmgroids.h"

/* The name has been overloaded since version 17. */
#if PG_VERSION_NUM >= 170000
#define F_RANDOM F_RANDOM_
#endif

/* May a subquery's WHERE be lifted into a join around it? */
#define GAP_LIFTS_CONDITIONS (PG_VERSION_NUM >= 160000)

/* Is a table's join with itself removed, and with it a repeated condition? */
#define GAP_MERGES_SELF_JOINS (PG_VERSION_NUM >= 180000)

/* Does a Bitmap Heap Scan that needs no column pass over all-visible pages? */
#define GAP_BITMAP_SKIPS_FETCH                                                \
	(PG_VERSION_NUM % 10000 < (PG_MAJORVERSION_NUM == 15   ? 13               \
							   : PG_MAJORVERSION_NUM == 16 ? 9                \
							   : PG_MAJORVERSION_NUM == 17 ? 5                \
														   : 0))

/* The hooks and paths whose names or signatures differ. */
#if PG_VERSION_NUM >= 190000
typedef const struct JumbleState GapJumble;
#define GAP_PLANNER_PARAMETERS ParamListInfo params, ExplainState *explain
#define GAP_PLANNER_ARGUMENTS params, explain
#define GAP_NEW_REL_HOOK build_simple_rel_hook
#define GAP_NEW_REL_PARAMETERS RelOptInfo *rel, RangeTblEntry *rte
#define GAP_NEW_REL_ARGUMENTS rel, rte
typedef build_simple_rel_hook_type GapNewRelHook;
typedef UniquePath GapUniquePath;
#else
typedef struct JumbleState GapJumble;
#define GAP_PLANNER_PARAMETERS ParamListInfo params
#define GAP_PLANNER_ARGUMENTS params
#define GAP_NEW_REL_HOOK get_relation_info_hook
#define GAP_NEW_REL_PARAMETERS Oid relid, bool inhparent, RelOptInfo *rel
#define GAP_NEW_REL_ARGUMENTS relid, inhparent, rel
typedef get_relation_info_hook_type GapNewRelHook;
typedef UpperUniquePath GapUniquePath;
#endif

#if PG_VERSION_NUM >= 180000
#define GAP_RUN_PARAMETERS ScanDirection direction, uint64 count
#define GAP_RUN_ARGUMENTS direction, count
#else
#define GAP_RUN_PARAMETERS ScanDirection direction, uint64 count, bool once
#define GAP_RUN_ARGUMENTS direction, count, once
#endif

static inline Relids
gap_jointree_relids(Node *item)
{
#if PG_VERSION_NUM >= 160000
	return get_relids_in_jointree(item, true, false);
#else
	return get_relids_in_jointree(item, false);
#endif
}

/* The relids, if any, that stand for the level's outer joins. */
static inline Relids
gap_outer_join_relids(PlannerInfo *root pg_attribute_unused())
{
#if PG_VERSION_NUM >= 160000
	return root->outer_join_rels;
#else
	return NULL;
#endif
}

/* The equalities that an inner join of these with the relation would apply. */
static inline List *
gap_implied_equalities(PlannerInfo *root, Relids outer, RelOptInfo *inner)
{
	Relids both = bms_union(outer, inner->relids);

#if PG_VERSION_NUM >= 160000
	return generate_join_implied_equalities(root, both, outer, inner, NULL);
#else
	return generate_join_implied_equalities(root, both, outer, inner);
#endif
}

/* The GROUP BY items that an Agg node has to compare. */
static inline List *
gap_group_clauses(PlannerInfo *root)
{
#if PG_VERSION_NUM >= 160000
	return root->processed_groupClause;
#else
	return root->parse->groupClause;
#endif
}

/* The GROUP BY expressions, before the planner has looked at them. */
static inline List *
gap_written_group_keys(PlannerInfo *root)
{
	List *keys = get_sortgrouplist_exprs(root->parse->groupClause,
										 root->parse->targetList);

#if PG_VERSION_NUM >= 180000
	if (root->parse->hasGroupRTE)
		return rt_fetch(root->group_rtindex, root->parse->rtable)->groupexprs;
#endif
	return keys;
}

static inline Aggref *
gap_aggref_of(const AggInfo *aggregate)
{
#if PG_VERSION_NUM >= 160000
	return linitial(aggregate->aggrefs);
#else
	return aggregate->representative_aggref;
#endif
}

/* What an outer query asks of the window functions, as a list of OpExprs. */
static inline List *
gap_run_conditions(const WindowAggPath *path)
{
#if PG_VERSION_NUM >= 170000
	return path->runCondition;
#else
	return path->winclause->runCondition;
#endif
}

/*
 * Makes a path as disabled, by enable_seqscan and the like, as the one that it
 * stands for.  Before version 18 that was a part of the cost.
 */
static inline void
gap_inherit_disabling(Path *path pg_attribute_unused(),
					  const Path *original pg_attribute_unused())
{
#if PG_VERSION_NUM >= 180000
	path->disabled_nodes = original->disabled_nodes;
#endif
}

/* May the planner aggregate some of the level's rows before it joins them? */
static inline bool
gap_aggregates_early(const PlannerInfo *root pg_attribute_unused())
{
#if PG_VERSION_NUM >= 190000
	return root->agg_clause_list != NIL;
#else
	return false;
#endif
}

static inline void
gap_forbid_early_aggregation(PlannerInfo *root pg_attribute_unused())
{
#if PG_VERSION_NUM >= 190000
	root->agg_clause_list = NIL;
#endif
}

/* A copy of a relation that has no paths, nor anything cached about them. */
static inline RelOptInfo *
gap_copy_rel(const RelOptInfo *original)
{
	RelOptInfo *rel = makeNode(RelOptInfo);

	*rel = *original;
	rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
	rel->consider_parallel = rel->consider_startup = false;
	rel->consider_partitionwise_join = false;
#if PG_VERSION_NUM >= 190000
	rel->grouped_rel = rel->unique_rel = NULL;
#else
	rel->cheapest_unique_path = NULL;
#endif
	return rel;
}

/* Plans a subquery in FROM, of which all rows are wanted. */
static inline PlannerInfo *
gap_plan_subquery(PlannerInfo *root, Query *subquery)
{
#if PG_VERSION_NUM >= 190000
	return subquery_planner(root->glob, subquery,
							choose_plan_name(root->glob, "gapsample", true),
							root, NULL, false, 0, NULL);
#elif PG_VERSION_NUM >= 170000
	return subquery_planner(root->glob, subquery, root, false, 0, NULL);
#else
	return subquery_planner(root->glob, subquery, root, false, 0);
#endif
}

static inline Path *
gap_subquery_scan_path(PlannerInfo *root, RelOptInfo *rel, Path *below,
					   Relids outer)
{
#if PG_VERSION_NUM >= 160000
	return (Path *) create_subqueryscan_path(root, rel, below, false, NIL,
											 outer);
#else
	return (Path *) create_subqueryscan_path(root, rel, below, NIL, outer);
#endif
}

/* Puts a subquery's own expressions in the place of its columns. */
static inline Node *
gap_expand_columns(Node *node, int rti, RangeTblEntry *rte, Query *subquery)
{
#if PG_VERSION_NUM >= 180000
	return ReplaceVarsFromTargetList(node, rti, 0, rte, subquery->targetList,
									 0, REPLACEVARS_REPORT_ERROR, 0,
									 &subquery->hasSubLinks);
#else
	return ReplaceVarsFromTargetList(node, rti, 0, rte, subquery->targetList,
									 REPLACEVARS_REPORT_ERROR, 0,
									 &subquery->hasSubLinks);
#endif
}

/* The columns that are read, numbered as in RangeTblEntry.selectedCols. */
static inline Bitmapset *
gap_selected_columns(Query *level pg_attribute_unused(), RangeTblEntry *table)
{
#if PG_VERSION_NUM >= 160000
	return getRTEPermissionInfo(level->rteperminfos, table)->selectedCols;
#else
	return table->selectedCols;
#endif
}

/* Before version 16, they are a part of the table's entry. */
static inline void
gap_move_privileges(Query *level pg_attribute_unused(),
					Query *subquery pg_attribute_unused(),
					RangeTblEntry *table pg_attribute_unused())
{
#if PG_VERSION_NUM >= 160000
	Index position = table->perminfoindex;
	ListCell *cell;

	subquery->rteperminfos =
		list_make1(getRTEPermissionInfo(level->rteperminfos, table));
	table->perminfoindex = 1;
	level->rteperminfos =
		list_delete_nth_cell(level->rteperminfos, position - 1);
	foreach(cell, level->rtable)
		if (lfirst_node(RangeTblEntry, cell)->perminfoindex > position)
			lfirst_node(RangeTblEntry, cell)->perminfoindex--;
#endif
}

/* For a copy of a view's entry.  The original has its privileges checked. */
static inline void
gap_forget_privileges(RangeTblEntry *view pg_attribute_unused())
{
#if PG_VERSION_NUM >= 160000
	view->perminfoindex = 0;
#endif
}

#endif /* GAP_COMPAT_H */
