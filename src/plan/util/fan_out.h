/*
 * fan_out.h
 *		Whether a query's joins can repeat a row.
 */
#ifndef GAP_FAN_OUT_H
#define GAP_FAN_OUT_H

#include "nodes/pathnodes.h"

/*
 * Is each combination of rows from "given" part of at most one row of the join
 * of the level's relations, leaving out those in "ignored"?  A false answer
 * means only that we have no proof.
 */
extern bool gap_joins_at_most_once(PlannerInfo *root, Relids given,
								   Relids ignored);

#endif /* GAP_FAN_OUT_H */
