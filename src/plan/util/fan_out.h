/*
 * fan_out.h
 *		Whether a query's joins can repeat a row.
 */
#ifndef GAP_FAN_OUT_H
#define GAP_FAN_OUT_H

#include "nodes/pathnodes.h"

/*
 * The level's relations of which more than one row may be joined to a
 * combination of rows from "given", leaving out those in "ignored".  It lists
 * all for which we have no proof.
 */
extern Relids gap_undetermined(PlannerInfo *root, Relids given,
							   Relids ignored);

static inline bool
gap_joins_at_most_once(PlannerInfo *root, Relids given, Relids ignored)
{
	Relids open = gap_undetermined(root, given, ignored);

	return bms_is_empty(open);
}

#endif /* GAP_FAN_OUT_H */
