/*
 * report.h
 *		Where the planner and the nodes say why pages are not skipped.
 */
#ifndef GAP_REPORT_H
#define GAP_REPORT_H

#include "common/reasons.h"

/* Does nothing for GAP_OK or GAP_NOT_ASKED. */
extern void gap_report_declined(GapReason reason);

extern void gap_report_fall_back(GapReason reason);

#endif /* GAP_REPORT_H */
