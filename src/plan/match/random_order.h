/*
 * random_order.h
 *		Recognizes the queries that want only the first rows in random order.
 *
 * Call one only for a stage that sorts by chance; see chance.h.  It is given a
 * request that has its input and output, and fills in the rest if it returns
 * GAP_OK.
 */
#ifndef GAP_RANDOM_ORDER_H
#define GAP_RANDOM_ORDER_H

#include "plan/util/request.h"

/* ORDER BY [g,] random() LIMIT n */
extern GapReason gap_match_order(PlannerInfo *root, GapRequest *request);

/* row_number() OVER ([PARTITION BY g] ORDER BY random()) <= n */
extern GapReason gap_match_window(PlannerInfo *root, GapRequest *request);

/* DISTINCT ON (g) ... ORDER BY g, random() */
extern GapReason gap_match_distinct(PlannerInfo *root, GapRequest *request);

/* Leaves out the columns that the query's conditions make constant. */
extern List *gap_varying_order(PlannerInfo *root, List *order);

#endif /* GAP_RANDOM_ORDER_H */
