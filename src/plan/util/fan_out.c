/*
 * fan_out.c
 *		Chains the planner's proofs of uniqueness from one relation to the
 *		next.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/pathnode.h"
#include "optimizer/planmain.h"
#include "utils/lsyscache.h"

#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/fan_out.h"

static bool
has_one_row_at_most(const RelOptInfo *rel)
{
	Query *query;
	Const *limit;

	if (rel->subroot == NULL)
		return rel->rtekind == RTE_RESULT;
	query = rel->subroot->parse;
	limit = (Const *) query->limitCount;
	if (gap_is_volatile(rel->subroot, (Node *) query) ||
		gap_is_volatile(rel->subroot, (Node *) rel->subroot->init_plans))
		return false;
	if (limit != NULL && IsA(limit, Const) && !limit->constisnull &&
		DatumGetInt64(limit->constvalue) <= 1 &&
		query->limitOption != LIMIT_OPTION_WITH_TIES)
		return true;
	return query->hasAggs && query->groupClause == NIL &&
		   query->groupingSets == NIL && !query->hasTargetSRFs;
}

/* The planner's proof takes no notice of collations. */
static bool
may_equate_distinct_values(const RestrictInfo *clause)
{
	Oid collation = exprInputCollation((Node *) clause->clause);

	return OidIsValid(collation) && !get_collation_isdeterministic(collation);
}

/* Do the rows of "known" leave at most one row of this relation to join? */
static bool
is_determined(PlannerInfo *root, Relids known, const RelOptInfo *rel)
{
	Relids both = bms_union(known, rel->relids);
	RelOptInfo scratch = *rel;
	List *clauses;
	ListCell *cell;

	if (!bms_is_subset(bms_intersect(rel->lateral_relids, root->all_baserels),
					   known))
		return false;
	if (has_one_row_at_most(rel))
		return true;

	clauses = gap_implied_equalities(root, known, &scratch);
	foreach(cell, rel->joininfo)
	{
		RestrictInfo *clause = lfirst_node(RestrictInfo, cell);

		/* An outer join's clause removes no row from the preserved side. */
		if (bms_is_subset(
				bms_intersect(clause->clause_relids, root->all_baserels),
				both) &&
			(clause->is_pushed_down ||
			 !bms_overlap(clause->outer_relids, rel->relids)))
			clauses = lappend(clauses, clause);
	}
	foreach(cell, clauses)
		if (may_equate_distinct_values(lfirst(cell)))
			clauses = foreach_delete_current(clauses, cell);

	/* The planner caches its answers, and ours are to another question. */
	scratch.unique_for_rels = NIL;
	scratch.non_unique_for_rels = NIL;
	return innerrel_is_unique(root, both,
							  bms_union(known, gap_outer_join_relids(root)),
							  &scratch, JOIN_INNER, clauses, false);
}

/*
 * Adds to "known" what it determines among "open".  "joins" are the left joins
 * that may yet put NULLs in the place of their right sides.  Whether one does
 * depends on all that its condition mentions, and on the whole of that side.
 */
static Relids
determine(PlannerInfo *root, Relids known, Relids open, Relids scope,
		  List *joins)
{
	Relids before = NULL;

	check_stack_depth();
	known = bms_copy(known);
	do
	{
		Relids plain = bms_difference(scope, known);
		int rti = -1;
		ListCell *cell;

		before = bms_copy(known);
		foreach(cell, joins)
		{
			SpecialJoinInfo *join = lfirst_node(SpecialJoinInfo, cell);
			Relids side = bms_intersect(join->syn_righthand, open);
			Relids found;

			plain = bms_del_members(plain, side);
			if (!bms_is_subset(side, scope) || bms_is_subset(side, known) ||
				!bms_is_subset(bms_intersect(join->min_lefthand, open), known))
				continue;
			found = determine(root, known, open, side,
							  list_delete_ptr(list_copy(joins), join));
			if (bms_is_subset(side, found))
				known = found;
		}
		while ((rti = bms_next_member(plain, rti)) >= 0)
		{
			CHECK_FOR_INTERRUPTS();
			if (is_determined(root, known, find_base_rel(root, rti)))
				known = bms_add_member(known, rti);
		}
	} while (!bms_equal(known, before));
	return known;
}

Relids
gap_undetermined(PlannerInfo *root, Relids given, Relids ignored)
{
	Relids known = bms_intersect(given, root->all_baserels);
	Relids open =
		bms_del_members(bms_difference(root->all_baserels, known), ignored);
	List *left_joins = NIL;
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst_node(SpecialJoinInfo, cell);

		if (join->jointype == JOIN_FULL)
		{
			if (bms_overlap(
					open, bms_union(join->syn_lefthand, join->syn_righthand)))
				return open;
		}
		else if (bms_overlap(join->syn_righthand, known))
			continue;
		else if (join->jointype == JOIN_LEFT)
			left_joins = lappend(left_joins, join);
		else
			open = bms_del_members(open, join->syn_righthand);
	}
	return bms_difference(open,
						  determine(root, known, open, open, left_joins));
}
