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

/* If counts are kept, call these around ExecutorRun and before ExecutorEnd. */
extern void gap_report_before_run(QueryDesc *query);
extern void gap_report_after_run(QueryDesc *query);
extern void gap_report_end(QueryDesc *query);

/* "wasted_pages" are those that the node read in vain before it gave up. */
extern void gap_report_fall_back(EState *estate, GapReason reason,
								 double wasted_pages);

#endif /* GAP_REPORT_H */
