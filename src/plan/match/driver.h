/*
 * driver.h
 *		Finds the table whose rows can drive a query, one at a time.
 */
#ifndef GAP_DRIVER_H
#define GAP_DRIVER_H

#include "plan/util/request.h"

/*
 * Fills in the request's table, or the reason why there is none.  That is the
 * largest table of which each row gives at most one row of the input.
 */
extern void gap_find_driver(PlannerInfo *root, GapRequest *request);

/* Could EXPLAIN show any of this level's columns as those of a custom scan? */
extern bool gap_can_explain_columns(PlannerInfo *root);

#endif /* GAP_DRIVER_H */
