/*
 * restart.h
 *		Has a plan node start again when it is next run, and no sooner.
 */
#ifndef GAP_RESTART_H
#define GAP_RESTART_H

#include "nodes/execnodes.h"

/*
 * The node is told that a parameter has changed which no node uses.  So it is
 * rescanned, but keeps what depends on parameters, such as a hash table.  Call
 * this in the query's memory context.
 */
static inline void
gap_restart_when_run(PlanState *node)
{
	int unused = list_length(node->state->es_plannedstmt->paramExecTypes);

	node->chgParam = bms_add_member(node->chgParam, unused);
}

#endif /* GAP_RESTART_H */
