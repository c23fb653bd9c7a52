/*
 * clause.h
 *		One TABLESAMPLE clause, for the length of one execution.
 *
 * A clause on a partitioned or inherited table becomes a scan of each member.
 * A row that is rechecked after a concurrent update can run yet another copy
 * of a scan.  All of those find the same GapClause.
 */
#ifndef GAP_CLAUSE_H
#define GAP_CLAUSE_H

#include "nodes/execnodes.h"

typedef struct GapClause
{
	Oid relid;		  /* the table that the query names */
	bool inherited;	  /* does the clause cover descendants? */
	List *members;	  /* the tables that GAP_ROWS is to draw from */
	uint64 fresh_key; /* in place of a seed, if there is no REPEATABLE */
	struct GapRowDraw *draw; /* for GAP_ROWS */
} GapClause;

extern GapClause *gap_clause(SampleScanState *node);

#endif /* GAP_CLAUSE_H */
