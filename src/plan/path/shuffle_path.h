/*
 * shuffle_path.h
 *		A path that gives the first rows of a query in random order.
 */
#ifndef GAP_SHUFFLE_PATH_H
#define GAP_SHUFFLE_PATH_H

#include "plan/util/request.h"

/*
 * NULL if the rows cannot be found by rungs, or if more than "rows_per_page"
 * of the driving table are wanted.
 */
extern Path *gap_shuffle_path(PlannerInfo *root, const GapRequest *request,
							  double rows_per_page);

#endif /* GAP_SHUFFLE_PATH_H */
