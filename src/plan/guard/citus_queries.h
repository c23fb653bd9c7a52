/*
 * citus_queries.h
 *		Keeps Citus from drawing one sample several times.
 */
#ifndef GAP_CITUS_QUERIES_H
#define GAP_CITUS_QUERIES_H

#include "nodes/pathnodes.h"

/* For a statement that Citus has not yet seen. */
extern void gap_isolate_samples(Query *statement);

/*
 * For each level, once planned, of a statement that came too early for that.
 */
extern void gap_check_isolated(PlannerInfo *root);

/* For each level, once planned. */
extern void gap_keep_join_whole(PlannerInfo *root);

#endif /* GAP_CITUS_QUERIES_H */
