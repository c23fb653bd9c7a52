/*
 * failure.h
 *		Tells whether an expression may raise an error.
 *
 * If it may, our plan must not compute it where PostgreSQL's plan would not.
 */
#ifndef GAP_FAILURE_H
#define GAP_FAILURE_H

#include "nodes/nodes.h"

/* Takes an expression, or a list of them. */
extern bool gap_may_fail(Node *node);

/*
 * An uncorrelated subquery runs when its result is first needed, and may fail
 * then.  "root" is the level's PlannerInfo.
 */
extern bool gap_uses_subquery_result(Node *node, void *root);

#endif /* GAP_FAILURE_H */
