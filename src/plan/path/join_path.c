/*
 * join_path.c
 *		Joins the other relations to a candidate, one at a time.
 *
 * That takes a time that is linear in their number, whatever the planner's own
 * search took.  Like one of GEQO's trials, it leaves no trace in the planner's
 * lists.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/joininfo.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"

#include "plan/path/candidate_path.h"
#include "plan/path/join_path.h"
#include "plan/path/join_subquery.h"
#include "plan/path/shields.h"
#include "plan/util/compat.h"
#include "plan/util/members.h"

static bool
has_subquery(PlannerInfo *root, Relids relids)
{
	int rti = -1;

	relids = bms_intersect(relids, root->all_baserels);
	while ((rti = bms_next_member(relids, rti)) >= 0)
		if (find_base_rel(root, rti)->subroot != NULL)
			return true;
	return false;
}

/* The base relations, and then the nullable sides that come as a whole. */
static List *
list_parts(PlannerInfo *root)
{
	List *parts = NIL;
	int rti = -1;
	ListCell *cell;

	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
		parts = lappend(parts, find_base_rel(root, rti));
	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst_node(SpecialJoinInfo, cell);
		RelOptInfo *least = find_join_rel(root, join->min_righthand);
		RelOptInfo *whole = find_join_rel(root, join->syn_righthand);

		if (least != NULL && !has_subquery(root, least->relids))
			parts = lappend(parts, least);
		if (whole != NULL && !has_subquery(root, whole->relids))
			parts = lappend(parts, whole);
	}
	return parts;
}

static bool
can_probe(const RelOptInfo *part, Relids outer)
{
	ListCell *cell;

	foreach(cell, part->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->param_info != NULL &&
			bms_is_subset(PATH_REQ_OUTER(path), outer))
			return true;
	}
	return false;
}

/* Those of the relations that no outer join can make NULL. */
static Relids
plain_members(PlannerInfo *root, Relids relids)
{
	Relids plain = NULL;
	int rti = -1;

	relids = bms_intersect(relids, root->all_baserels);
	while ((rti = bms_next_member(relids, rti)) >= 0)
		if (gap_is_in_every_row(root, find_base_rel(root, rti)))
			plain = bms_add_member(plain, rti);
	return plain;
}

/*
 * The rows that we claim steer the planner: one, to have it probe an index, or
 * many, to have it build a hash table, which is kept for every candidate.
 */
static RelOptInfo *
join_part(PlannerInfo *root, RelOptInfo *joined, RelOptInfo *part)
{
	Path *path = joined->cheapest_total_path;
	RelOptInfo *next;

	if (part->subroot != NULL)
		part = gap_replan_subquery(root, part,
								   plain_members(root, joined->relids));
	if (part == NULL)
		return NULL;
	joined->rows = path->rows =
		can_probe(part, joined->relids) ? 1 : clamp_row_est(1000 * part->rows);
	joined->pathlist = joined->cheapest_parameterized_paths = list_make1(path);

	next = make_join_rel(root, joined, part);
	if (next == NULL || next->pathlist == NIL || IS_DUMMY_REL(next))
		return NULL;
	set_cheapest(next);
	return next->cheapest_total_path->param_info == NULL ? next : NULL;
}

/*
 * The order in which parts are tried.  A LATERAL item waits for the joins that
 * may drop the candidate, as it costs more and may fail on such a row.
 */
typedef enum PartRank
{
	PART_WITH_CLAUSE,
	PART_LATERAL,
	PART_WITHOUT_CLAUSE
} PartRank;

static PartRank
rank_of(PlannerInfo *root, RelOptInfo *joined, RelOptInfo *part)
{
	if (!bms_is_empty(part->lateral_relids))
		return PART_LATERAL;
	return have_relevant_joinclause(root, joined, part) ? PART_WITH_CLAUSE
														: PART_WITHOUT_CLAUSE;
}

static RelOptInfo *
join_any_part(PlannerInfo *root, RelOptInfo *joined, List *parts)
{
	for (PartRank rank = PART_WITH_CLAUSE; rank <= PART_WITHOUT_CLAUSE; rank++)
	{
		ListCell *cell;

		foreach(cell, parts)
		{
			RelOptInfo *part = lfirst(cell);
			RelOptInfo *next;

			CHECK_FOR_INTERRUPTS();
			if (bms_overlap(part->relids, joined->relids) ||
				!bms_is_subset(part->lateral_relids, joined->relids) ||
				rank_of(root, joined, part) != rank)
				continue;
			next = join_part(root, joined, part);
			if (next != NULL)
				return next;
		}
	}
	return NULL;
}

static RelOptInfo *
join_others(PlannerInfo *root, RelOptInfo *joined)
{
	List *parts = list_parts(root);
	List *saved_list = root->join_rel_list;
	struct HTAB *saved_hash = root->join_rel_hash;

	/* Ours must not aggregate.  PostgreSQL's joins are made by now. */
	gap_forbid_early_aggregation(root);
	root->join_rel_list = NIL;
	root->join_rel_hash = NULL;
	while (joined != NULL &&
		   !bms_is_subset(root->all_baserels, joined->relids))
		joined = join_any_part(root, joined, parts);
	root->join_rel_list = saved_list;
	root->join_rel_hash = saved_hash;
	return joined;
}

/* Is this a scan of the table, or of one of its members? */
static bool
scans_table(const Path *scan, const RelOptInfo *table)
{
	return scan->parent->relid == table->relid ||
		   bms_equal(scan->parent->top_parent_relids, table->relids);
}

/*
 * Does PostgreSQL's plan read another table through an index that keeps rows
 * from an expression that may fail?  Our joins may read it through another
 * index, or probe it for rows that PostgreSQL has dropped at an earlier join.
 */
static bool
has_guarded_partner(PlannerInfo *root, RelOptInfo *table, Path *rival,
					Path *joins)
{
	Path **scans = gap_table_scans(root, rival);
	Path **our_scans = gap_table_scans(root, joins);
	bool one_join = bms_num_members(root->all_baserels) == 2;

	for (int rti = 1; rti < root->simple_rel_array_size; rti++)
	{
		Path *scan = scans[rti];

		if (scan == NULL || scans_table(scan, table))
			continue;

		/* The same probe, with no join before it, finds the same rows. */
		if (one_join && scan->param_info != NULL && scan == our_scans[rti])
			continue;
		if (gap_shields_expression(root, scan))
			return true;

		/* A LATERAL subquery gets no new condition, so its plan stays. */
		if (scan->parent->subroot != NULL &&
			bms_is_empty(scan->parent->lateral_relids) &&
			gap_subquery_shields_expression(scan->parent->subroot))
			return true;
	}
	return false;
}

/* A probe of a partition leaves its last pages pinned. */
static bool
has_too_many_partitions(PlannerInfo *root, const RelOptInfo *table)
{
	List *members = NIL;
	int rti = -1;

	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
		if (rti != (int) table->relid && planner_rt_fetch(rti, root)->inh)
			members = list_concat(
				members, gap_live_members(root, find_base_rel(root, rti)));
	return !gap_can_pin_all(root, members);
}

static bool
is_inside_loop(Path *path, const RelOptInfo *table)
{
	ListCell *cell;

	check_stack_depth();
	if (IsA(path, CustomPath))
		return false;
	if (IsA(path, NestPath) &&
		bms_is_subset(table->relids,
					  ((JoinPath *) path)->innerjoinpath->parent->relids))
		return true;
	foreach(cell, gap_subpaths(path))
		if (is_inside_loop(lfirst(cell), table))
			return true;
	return false;
}

/*
 * A source may read another table for its index's values.  Inside a loop over
 * that table, the planner would take that scan's columns for the loop's.
 */
static bool
may_nest_table_in_itself(PlannerInfo *root, const RelOptInfo *table,
						 Path *rival, Path *joins)
{
	Path **scans;

	if (!is_inside_loop(joins, table))
		return false;
	scans = gap_table_scans(root, rival);
	for (int rti = 1; rti < root->simple_rel_array_size; rti++)
		if (scans[rti] != NULL && scans[rti]->param_info != NULL &&
			scans_table(scans[rti], table))
			return true;
	return false;
}

GapReason
gap_join_path(PlannerInfo *root, RelOptInfo *table, PathTarget *target,
			  Path *rival, Path **path)
{
	/* A table on its own has been given the query's target by now. */
	bool alone = bms_membership(root->all_baserels) == BMS_SINGLETON;
	RelOptInfo *rel;
	GapReason reason = gap_candidate_rel(
		root, table, alone ? target : table->reltarget, rival, &rel);

	if (reason != GAP_OK)
		return reason;
	if (alone)
	{
		*path = rel->cheapest_total_path;
		return GAP_OK;
	}

	if (has_too_many_partitions(root, table))
		return GAP_REASON_PARTITIONS;
	rel = join_others(root, rel);
	if (rel == NULL ||
		may_nest_table_in_itself(root, table, rival, rel->cheapest_total_path))
		return GAP_REASON_JOIN;
	if (has_guarded_partner(root, table, rival, rel->cheapest_total_path))
		return GAP_REASON_GUARDED;
	*path = (Path *) create_projection_path(root, rel,
											rel->cheapest_total_path, target);
	return GAP_OK;
}
