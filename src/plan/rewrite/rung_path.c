/*
 * replan.c
 *		Makes paths from a copy of a table's RelOptInfo.
 *
 * A shuffle must know which row of the table each result row comes from.
 * Asking the original for its ctid would cost PostgreSQL's own plan its
 * index-only scans, even if that plan wins.  So the copy stands in for the
 * original during a join search of its own, which like one of GEQO's leaves no
 * trace in the planner's lists.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "plan/util/compat.h"
#include "plan/rewrite/replan.h"
#include "plan/rewrite/skip_paths.h"

/* The rate of a plan that reads every row. */
#define NO_RUNG (-1)

static List *
live_children(PlannerInfo *root, const RelOptInfo *rel)
{
	List *children = NIL;
	ListCell *cell;

	foreach(cell, root->append_rel_list)
	{
		AppendRelInfo *link = lfirst_node(AppendRelInfo, cell);
		RelOptInfo *child = root->simple_rel_array[link->child_relid];

		if (link->parent_relid == rel->relid && child != NULL &&
			!IS_DUMMY_REL(child))
			children = lappend(children, child);
	}
	return children;
}

List *
gap_live_members(PlannerInfo *root, RelOptInfo *rel)
{
	List *members = NIL;
	ListCell *cell;

	check_stack_depth();
	if (!planner_rt_fetch(rel->relid, root)->inh)
		return list_make1(rel);
	foreach(cell, live_children(root, rel))
		members = list_concat(members, gap_live_members(root, lfirst(cell)));
	return members;
}

static List *
address_columns(const RelOptInfo *table)
{
	return list_make2(makeVar((int) table->relid, TableOidAttributeNumber,
							  OIDOID, -1, InvalidOid, 0),
					  makeVar((int) table->relid,
							  SelfItemPointerAttributeNumber, TIDOID, -1,
							  InvalidOid, 0));
}

PathTarget *
gap_replan_target(PlannerInfo *root, RelOptInfo *table, List *expressions)
{
	PathTarget *target = create_empty_pathtarget();
	List *address = address_columns(table);

	add_new_columns_to_pathtarget(
		target, list_difference(pull_var_clause((Node *) expressions,
												PVC_INCLUDE_PLACEHOLDERS),
								address));
	add_new_columns_to_pathtarget(target, address);
	return set_pathtarget_cost_width(root, target);
}

static void
add_plain_paths(PlannerInfo *root, RelOptInfo *rel)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = makeNode(IndexOptInfo);

		*index = *lfirst_node(IndexOptInfo, cell);
		index->rel = rel;
		indexes = lappend(indexes, index);
	}
	rel->indexlist = indexes;
	check_index_predicates(root, rel);

	add_path(rel, create_seqscan_path(root, rel, NULL, 0));
	if (rel->consider_parallel)
	{
		int workers = compute_parallel_worker(rel, rel->pages, -1,
											  max_parallel_workers_per_gather);

		if (workers > 0)
			add_partial_path(rel,
							 create_seqscan_path(root, rel, NULL, workers));
	}
	create_index_paths(root, rel);
	create_tidscan_paths(root, rel);
}

static void
add_conditions(PlannerInfo *root, RelOptInfo *rel, List *conditions)
{
	ListCell *cell;

	rel->baserestrictinfo = list_copy(rel->baserestrictinfo);
	foreach(cell, conditions)
		rel->baserestrictinfo = lappend(
			rel->baserestrictinfo, gap_last_restriction(root, lfirst(cell)));
	rel->rows =
		clamp_row_est(rel->rows * clauselist_selectivity(root, conditions, 0,
														 JOIN_INNER, NULL));
	cost_qual_eval(&rel->baserestrictcost, rel->baserestrictinfo, root);
}

/* Relation 0 stands for the query's output. */
static void
need_address(RelOptInfo *rel)
{
	Size size = (rel->max_attr - rel->min_attr + 1) * sizeof(Relids);

	rel->attr_needed = memcpy(palloc(size), rel->attr_needed, size);
	rel->attr_needed[TableOidAttributeNumber - rel->min_attr] =
		bms_make_singleton(0);
	rel->attr_needed[SelfItemPointerAttributeNumber - rel->min_attr] =
		bms_make_singleton(0);
}

static bool
scan_is_parallel_safe(PlannerInfo *root, const RelOptInfo *rel,
					  List *conditions)
{
	return root->glob->parallelModeOK &&
		   get_rel_persistence(planner_rt_fetch(rel->relid, root)->relid) !=
			   RELPERSISTENCE_TEMP &&
		   is_parallel_safe(root, (Node *) list_make3(rel->baserestrictinfo,
													  conditions,
													  rel->reltarget->exprs));
}

/* A copy of the relation and its members, with these columns and new paths. */
static RelOptInfo *
copy_table(PlannerInfo *root, const RelOptInfo *original, PathTarget *target,
		   List *conditions, double rate)
{
	RelOptInfo *rel = makeNode(RelOptInfo);
	List *children = NIL;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	*rel = *original;
	rel->reltarget = target;
	rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
	rel->consider_partitionwise_join = false;
	rel->consider_startup = false;
	need_address(rel);

	/* random() in the select list has cleared the original's flag by now. */
	rel->consider_parallel =
		rate == NO_RUNG && scan_is_parallel_safe(root, rel, conditions);
	if (conditions != NIL)
		add_conditions(root, rel, conditions);

	if (planner_rt_fetch(rel->relid, root)->inh)
	{
		foreach(cell, live_children(root, rel))
		{
			RelOptInfo *child = lfirst(cell);
			AppendRelInfo **link = &root->append_rel_array[child->relid];
			PathTarget *columns = copy_pathtarget(target);

			columns->exprs = (List *) adjust_appendrel_attrs(
				root, (Node *) target->exprs, 1, link);
			child = copy_table(root, child, columns,
							   (List *) adjust_appendrel_attrs(
								   root, (Node *) conditions, 1, link),
							   rate);
			rel->consider_parallel &= child->consider_parallel;
			children = lappend(children, child);
		}
		add_paths_to_append_rel(root, rel, children);
	}
	else if (rate == NO_RUNG)
		add_plain_paths(root, rel);
	else
		add_path(rel, gap_rung_path(rel, rate));

	if (rate != NO_RUNG)
		rel->rows = clamp_row_est(rel->rows * rate);
	if (!IS_OTHER_REL(rel))
		generate_useful_gather_paths(root, rel, false);
	set_cheapest(rel);
	return rel;
}

static RelOptInfo *
join_with_others(PlannerInfo *root, RelOptInfo *copy,
				 join_search_hook_type search)
{
	PlannerInfo saved = *root;
	RelOptInfo *original = root->simple_rel_array[copy->relid];
	List *rels = NIL;
	RelOptInfo *joined;
	int rti = -1;

	root->simple_rel_array[copy->relid] = copy;
	root->join_rel_list = NIL;
	root->join_rel_hash = NULL;
	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
		rels = lappend(rels, find_base_rel(root, rti));
	root->initial_rels = rels;

	joined = search(root, list_length(rels), rels);
	generate_useful_gather_paths(root, joined, false);
	set_cheapest(joined);

	root->simple_rel_array[copy->relid] = original;
	root->join_rel_list = saved.join_rel_list;
	root->join_rel_hash = saved.join_rel_hash;
	root->initial_rels = saved.initial_rels;
	return joined;
}

static Path *
replan_at(PlannerInfo *root, const GapReplan *replan, double rate)
{
	PathTarget *columns;
	RelOptInfo *rel;

	if (bms_membership(root->all_baserels) == BMS_SINGLETON)
		return copy_table(root, replan->table, replan->target,
						  replan->extra_conditions, rate)
			->cheapest_total_path;

	columns = copy_pathtarget(replan->table->reltarget);
	add_new_columns_to_pathtarget(columns, address_columns(replan->table));
	rel = copy_table(root, replan->table,
					 set_pathtarget_cost_width(root, columns),
					 replan->extra_conditions, rate);
	rel = join_with_others(root, rel, replan->search);
	return (Path *) create_projection_path(root, rel, rel->cheapest_total_path,
										   replan->target);
}

Path *
gap_replan_rung(PlannerInfo *root, const GapReplan *replan, double rate)
{
	return replan_at(root, replan, rate);
}

Path *
gap_replan_full(PlannerInfo *root, const GapReplan *replan)
{
	return replan_at(root, replan, NO_RUNG);
}
