/*
 * join_order.c
 *		Joins a sample's own tables before any that could repeat their rows.
 *
 * A filter on the join of A and B must decide once for each row of that join,
 * and a LATERAL call must be made once for each row that it refers to.  If the
 * planner brought in a third table first, either would be repeated for each of
 * the row's partners.  So those tables become a unit, which is joined on its
 * own and drawn once.  Where no other table can repeat a row, every order
 * gives the same law, and the planner is left to choose.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/pathnode.h"

#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/guard/draw_once.h"
#include "plan/util/fan_out.h"
#include "plan/guard/join_order.h"

/*
 * The wanted relations under an item of the join tree, and those that have to
 * be joined with them because an outer join or semijoin lies in between.
 */
static Relids
widen(Node *item, Relids wanted)
{
	Relids relids = gap_jointree_relids(item);
	Relids unit = NULL;
	ListCell *cell;

	check_stack_depth();
	if (!bms_overlap(relids, wanted))
		return NULL;
	if (IsA(item, RangeTblRef))
		return relids;
	if (IsA(item, JoinExpr))
	{
		JoinExpr *join = (JoinExpr *) item;
		Relids left = widen(join->larg, wanted);
		Relids right = widen(join->rarg, wanted);

		if (join->jointype == JOIN_INNER || bms_is_subset(wanted, left) ||
			bms_is_subset(wanted, right) ||
			(right == NULL && join->jointype != JOIN_FULL))
			return bms_union(left, right);
		return relids;
	}
	foreach(cell, castNode(FromExpr, item)->fromlist)
		unit = bms_join(unit, widen(lfirst(cell), wanted));
	return unit;
}

static Relids
unit_around(PlannerInfo *root, Relids wanted)
{
	Relids unit = NULL;

	wanted = bms_intersect(wanted, root->all_baserels);
	while (!bms_equal(unit, wanted))
	{
		int rti = -1;

		unit = wanted;
		wanted = bms_intersect(widen((Node *) root->parse->jointree, unit),
							   root->all_baserels);
		while ((rti = bms_next_member(unit, rti)) >= 0)
			wanted = bms_join(
				wanted, bms_intersect(find_base_rel(root, rti)->lateral_relids,
									  root->all_baserels));
	}
	return unit;
}

static int
compare_sizes(const ListCell *left, const ListCell *right)
{
	return bms_num_members(lfirst(left)) - bms_num_members(lfirst(right));
}

/* Smallest first, since one unit may lie within another. */
static List *
find_units(PlannerInfo *root)
{
	List *units = NIL;
	int rti = -1;

	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
	{
		RelOptInfo *rel = find_base_rel(root, rti);
		ListCell *cell;

		if (!bms_is_empty(rel->lateral_relids) && gap_rel_draws(root, rel) &&
			!gap_joins_at_most_once(root, rel->lateral_relids, rel->relids))
			units = lappend(units, unit_around(root, rel->relids));

		foreach(cell, rel->joininfo)
		{
			RestrictInfo *clause = lfirst_node(RestrictInfo, cell);

			if (gap_draws(root, (Node *) clause) &&
				!gap_joins_at_most_once(root, clause->required_relids, NULL))
				units =
					lappend(units, unit_around(root, clause->required_relids));
		}
	}
	list_sort(units, compare_sizes);
	return units;
}

static RelOptInfo *
join_all(PlannerInfo *root, List *rels, join_search_hook_type search)
{
	if (list_length(rels) == 1)
		return linitial(rels);
	root->initial_rels = rels;
	return search(root, list_length(rels), rels);
}

RelOptInfo *
gap_join_samples_first(PlannerInfo *root, List *rels,
					   join_search_hook_type search)
{
	List *units = find_units(root);
	ListCell *cell;

	/*
	 * After an early aggregation, a whole group of rows would share one draw,
	 * and a join would make copies of a reservoir that are not independent.
	 */
	if (gap_aggregates_early(root) && gap_draws(root, (Node *) root->parse))
		gap_forbid_early_aggregation(root);

	foreach(cell, units)
	{
		Relids unit = lfirst(cell);
		Relids covered = NULL;
		List *inside = NIL;
		List *outside = NIL;
		RelOptInfo *joined;
		ListCell *item;

		foreach(item, rels)
		{
			RelOptInfo *rel = lfirst(item);

			if (!bms_overlap(rel->relids, unit))
			{
				outside = lappend(outside, rel);
				continue;
			}
			inside = lappend(inside, rel);
			covered = bms_add_members(covered, rel->relids);
		}

		/* A large join is planned in parts, and this may be the wrong one. */
		if (list_length(inside) < 2 || !bms_is_subset(unit, covered))
			continue;

		joined = join_all(root, inside, search);
		if (!bms_is_subset(root->all_baserels, joined->relids))
		{
			gap_draw_once(joined);
			set_cheapest(joined);
		}
		rels = lcons(joined, outside);
	}
	return join_all(root, rels, search);
}
