/*
 * roll_call.h
 *		Asks PostgreSQL's plan which partitions it would read.
 *
 * Our sources have no pruning of their own, and no gate for a condition
 * without columns.  They follow the rival's.  So a partition that it prunes is
 * never opened, and a policy such as current_user = 'admin' hides a table from
 * us wherever the planner has put that test.
 */
#ifndef GAP_ROLL_CALL_H
#define GAP_ROLL_CALL_H

#include "nodes/execnodes.h"

/* Those of the tables, by range table index, that start-up has not pruned. */
extern Bitmapset *gap_tables_in_plan(PlanState *rival,
									 const Bitmapset *tables);

/*
 * Those of them that pass the rival's gates and run-time pruning, with the
 * parameters as they are now.  Returns false if that cannot be told.
 */
extern bool gap_tables_to_read(PlanState *rival, const Bitmapset *tables,
							   Bitmapset **present);

#endif /* GAP_ROLL_CALL_H */
