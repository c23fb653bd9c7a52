/*
 * identity.h
 *		Which columns tell a table's rows apart.
 */
#ifndef GAP_IDENTITY_H
#define GAP_IDENTITY_H

#include "plan/util/request.h"

/*
 * The columns of a primary key that is enforced for all the entry's rows, or
 * NULL.  They are numbered as by pull_varattnos().
 */
extern Bitmapset *gap_primary_key(const RangeTblEntry *rte);

/* Where that key is among these expressions, from 0, or NIL. */
extern List *gap_key_positions(PlannerInfo *root, const RelOptInfo *rel,
							   List *expressions);

/* The columns by which the two plans' rows are matched, if any will do. */
extern bool gap_find_identity(PlannerInfo *root, const GapRequest *request,
							  RelOptInfo *table, List **identity);

#endif /* GAP_IDENTITY_H */
