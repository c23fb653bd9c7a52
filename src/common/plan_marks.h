/*
 * plan_marks.h
 *		What a finished plan remembers of our decisions.
 *
 * A cached plan is executed many times, and one that we declined has no node
 * of ours to remember why.  So the marks go in the plan's list of the catalog
 * entries that it depends on, where they change neither the plan nor EXPLAIN.
 */
#ifndef GAP_PLAN_MARKS_H
#define GAP_PLAN_MARKS_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

#include "common/reasons.h"

/*
 * Records what became of one request for random rows, and that the plan
 * depends on our settings.  Does nothing for GAP_NOT_ASKED.
 */
extern void gap_mark_decision(PlannerInfo *root, GapReason reason);

/* Records that the finished plan has a scan that skips pages. */
extern void gap_mark_skipping(PlannerInfo *root);

/* Did the statement ask for random rows? */
extern bool gap_has_decisions(const PlannedStmt *statement);
extern bool gap_is_marked_skipping(const PlannedStmt *statement);

/* Why its requests were declined: a new list of GapReasons, each once. */
extern List *gap_marked_refusals(const PlannedStmt *statement);

/* Before an execution: has the plan made again if a reason no longer holds. */
extern void gap_review_decisions(const PlannedStmt *statement);

extern void gap_mark_dependence_on_settings(PlannerInfo *root);

/* Has the plans that depend on our settings made again, and no others. */
extern void gap_invalidate_marked_plans(void);

#endif /* GAP_PLAN_MARKS_H */
