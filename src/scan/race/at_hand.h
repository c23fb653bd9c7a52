/*
 * at_hand.h
 *		Tells whether an expression may be evaluated before any row needs it.
 */
#ifndef GAP_AT_HAND_H
#define GAP_AT_HAND_H

#include "nodes/execnodes.h"

/* Can this be evaluated now, with no error and no subquery run? */
extern bool gap_is_at_hand(PlanState *node, const ExprState *expression);

#endif /* GAP_AT_HAND_H */
