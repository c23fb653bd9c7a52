/*
 * driver.c
 *		The conditions under which a query's rows can be found by rungs.
 *
 * Each row of the result must come from one row of the driving table, and no
 * two from the same, or rows would come in clumps.  And as the joins are run
 * again for each candidate, they must give the same rows each time.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"

#include "plan/match/driver.h"
#include "plan/path/skip_paths.h"
#include "plan/util/calls.h"
#include "plan/util/fan_out.h"

List *
gap_live_children(PlannerInfo *root, const RelOptInfo *rel)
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
	foreach(cell, gap_live_children(root, rel))
		members = list_concat(members, gap_live_members(root, lfirst(cell)));
	return members;
}

/* A subquery's own paths do not show what it reads. */
static bool
reads_foreign_or_sample(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, RangeTblEntry))
	{
		RangeTblEntry *rte = (RangeTblEntry *) node;

		return rte->relkind == RELKIND_FOREIGN_TABLE ||
			   rte->tablesample != NULL || rte->self_reference;
	}
	if (IsA(node, Query))
		return castNode(Query, node)->rowMarks != NIL ||
			   query_tree_walker((Query *) node, reads_foreign_or_sample,
								 context, QTW_EXAMINE_RTES_BEFORE);
	return expression_tree_walker(node, reads_foreign_or_sample, context);
}

/* Would reading the relation twice give the same rows? */
static bool
is_repeatable(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, gap_live_members(root, rel))
	{
		RelOptInfo *member = lfirst(cell);
		RangeTblEntry *rte = planner_rt_fetch(member->relid, root);
		Node *parts = (Node *) list_make4(rte->functions, rte->values_lists,
										  rte->securityQuals, rte->subquery);

		/*
		 * A subquery has to be planned again, which an arm of a UNION
		 * cannot.
		 */
		if ((rte->rtekind == RTE_SUBQUERY && member != rel) ||
			rte->rtekind == RTE_TABLEFUNC ||
			reads_foreign_or_sample((Node *) list_make2(rte, parts), NULL) ||
			gap_is_volatile(root, parts))
			return false;
	}
	return true;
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

double
gap_skippable_pages(PlannerInfo *root, RelOptInfo *rel)
{
	double pages = 0;
	ListCell *cell;

	if (rel->rtekind != RTE_RELATION)
		return 0;
	foreach(cell, gap_live_members(root, rel))
	{
		RelOptInfo *member = lfirst(cell);

		if (!gap_can_skip_pages(root, member))
			return 0;
		pages += member->pages;
	}
	return pages;
}

List *
gap_key_positions(PlannerInfo *root, const RelOptInfo *rel, List *expressions)
{
	RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);
	List *positions = NIL;
	Bitmapset *missing;
	Oid constraint;
	ListCell *cell;

	/* Only partitions share their parent's key. */
	if (rte->inh && rte->relkind != RELKIND_PARTITIONED_TABLE)
		return NIL;
	missing = get_primary_key_attnos(rte->relid, false, &constraint);
	foreach(cell, expressions)
	{
		Var *column = lfirst(cell);

		if (!IsA(column, Var) || column->varno != (int) rel->relid ||
			!bms_is_member(column->varattno -
							   FirstLowInvalidHeapAttributeNumber,
						   missing))
			continue;
		missing = bms_del_member(
			missing, column->varattno - FirstLowInvalidHeapAttributeNumber);
		positions = lappend_int(positions, foreach_current_index(cell));
	}
	return bms_is_empty(missing) ? positions : NIL;
}

/* Is there one group for each of the table's rows that has any? */
static bool
is_grouped_by(PlannerInfo *root, RelOptInfo *rel)
{
	List *columns = get_sortgrouplist_exprs(root->parse->groupClause,
											root->processed_tlist);

	return gap_key_positions(root, rel, columns) != NIL &&
		   !bms_overlap(pull_varnos(root, (Node *) columns),
						gap_undetermined(root, rel->relids, NULL));
}

RelOptInfo *
gap_choose_driver(PlannerInfo *root, bool grouped)
{
	RelOptInfo *chosen = NULL;
	double most_pages = GAP_MIN_PAGES_TO_SKIP - 1;
	int rti = -1;

	if (root->total_table_pages < GAP_MIN_PAGES_TO_SKIP ||
		gap_is_volatile(root, (Node *) root->parse->jointree))
		return NULL;
	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
	{
		RelOptInfo *rel = find_base_rel(root, rti);
		double pages = gap_skippable_pages(root, rel);

		if (!is_repeatable(root, rel))
			return NULL;
		if (pages > most_pages && gap_is_in_every_row(root, rel) &&
			(grouped ? is_grouped_by(root, rel)
					 : gap_joins_at_most_once(root, rel->relids, NULL)))
		{
			chosen = rel;
			most_pages = pages;
		}
	}
	return chosen;
}
