/*
 * report.h
 *		Follows each execution that asks for random rows, to log and count it.
 */
#ifndef GAP_REPORT_H
#define GAP_REPORT_H

#include "executor/execdesc.h"

#include "common/reasons.h"

/* Call these around the server's ExecutorStart. */
extern void gap_report_before_start(QueryDesc *query);
extern void gap_report_after_start(QueryDesc *query, int eflags);

/* Call this before its ExecutorEnd, if counts are kept. */
extern void gap_report_end(QueryDesc *query);

/* Each node that can skip pages says so when it is initialized. */
extern void gap_report_node(EState *estate);

/* "wasted_pages" are those that the node read in vain before it gave up. */
extern void gap_report_fall_back(EState *estate, GapReason reason,
								 double wasted_pages);

#endif /* GAP_REPORT_H */
