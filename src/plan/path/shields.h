/*
 * shields.h
 *		Tells whether PostgreSQL's scan of a joined table keeps rows from an
 *		expression that may fail.
 *
 * Only the driving table gets a guard; see guards.h.  Our joins may read any
 * other table in another way, so a query with such a scan is declined.
 */
#ifndef GAP_SHIELDS_H
#define GAP_SHIELDS_H

#include "nodes/pathnodes.h"

extern bool gap_shields_expression(PlannerInfo *root, Path *scan);

/* Might the scan of any table in a planned subquery? */
extern bool gap_subquery_shields_expression(PlannerInfo *subroot);

#endif /* GAP_SHIELDS_H */
