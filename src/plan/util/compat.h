/*
 * compat.h
 *		Differences between the planners of PostgreSQL's versions.
 *
 * From version 16 on, a set of relids also lists the outer joins in it.
 */
#ifndef GAP_COMPAT_H
#define GAP_COMPAT_H

#include "optimizer/paths.h"
#include "optimizer/prep.h"
#include "optimizer/restrictinfo.h"

static inline Relids
gap_jointree_relids(Node *item)
{
#if PG_VERSION_NUM >= 160000
	return get_relids_in_jointree(item, true, false);
#else
	return get_relids_in_jointree(item, false);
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

/* A restriction that is applied after all of a query's, unless leakproof. */
static inline RestrictInfo *
gap_last_restriction(PlannerInfo *root, Expr *clause)
{
	Index level = root->qual_security_level + 1;

#if PG_VERSION_NUM >= 160000
	return make_restrictinfo(root, clause, true, false, false, false, level,
							 NULL, NULL, NULL);
#else
	return make_restrictinfo(root, clause, true, false, false, level, NULL,
							 NULL, NULL);
#endif
}

#endif /* GAP_COMPAT_H */
