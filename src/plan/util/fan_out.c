/*
 * fan_out.c
 *		Chains the planner's proofs of uniqueness from one relation to the
 *		next.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "optimizer/pathnode.h"
#include "optimizer/planmain.h"

#include "plan/util/compat.h"
#include "plan/util/fan_out.h"

/* Do the rows of "known" leave at most one row of this relation to join? */
static bool
is_determined(PlannerInfo *root, Relids known, const RelOptInfo *rel)
{
	Relids both = bms_union(known, rel->relids);
	RelOptInfo scratch = *rel;
	List *clauses = gap_implied_equalities(root, known, &scratch);
	ListCell *cell;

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

	/* The planner caches its answers, and ours are to another question. */
	scratch.unique_for_rels = NIL;
	scratch.non_unique_for_rels = NIL;
#if PG_VERSION_NUM >= 160000
	known = bms_union(known, root->outer_join_rels);
#endif
	return innerrel_is_unique(root, both, known, &scratch, JOIN_INNER, clauses,
							  false);
}

bool
gap_joins_at_most_once(PlannerInfo *root, Relids given, Relids ignored)
{
	Relids known = bms_intersect(given, root->all_baserels);
	Relids open =
		bms_del_members(bms_difference(root->all_baserels, known), ignored);
	bool progress = true;
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst_node(SpecialJoinInfo, cell);

		if (join->jointype == JOIN_FULL &&
			bms_overlap(open,
						bms_union(join->syn_lefthand, join->syn_righthand)))
			return false;
		if ((join->jointype == JOIN_SEMI || join->jointype == JOIN_ANTI) &&
			!bms_overlap(join->syn_righthand, known))
			open = bms_del_members(open, join->syn_righthand);
	}

	while (progress)
	{
		int rti = -1;

		progress = false;
		while ((rti = bms_next_member(open, rti)) >= 0)
		{
			CHECK_FOR_INTERRUPTS();
			if (!is_determined(root, known, find_base_rel(root, rti)))
				continue;
			known = bms_add_member(known, rti);
			open = bms_del_member(open, rti);
			progress = true;
		}
	}
	return bms_is_empty(open);
}
