/*
 * query_state.h
 *		State that the nodes of one running query share.
 *
 * The planner copies a TABLESAMPLE clause or a filter to every partition, and
 * the executor gives the copies no way to find each other.  What they have in
 * common is the query's memory context.
 */
#ifndef GAP_QUERY_STATE_H
#define GAP_QUERY_STATE_H

typedef struct GapQueryState
{
	struct List *trees;				/* while planning; see common/tree.c */
	struct GapClauses *clauses;		/* see scan/method/clause.c */
	struct HTAB *filter_streams;	/* see func/filter.c */
	struct List *range_table;		/* likewise, and only under Citus */
	struct GapExecution *execution; /* see common/report.c */
	bool warned_of_error;			/* see common/arguments.c */
} GapQueryState;

/* Zeroed when first asked for, and gone when the context is reset. */
extern GapQueryState *gap_query_state(MemoryContext query_context);

#endif /* GAP_QUERY_STATE_H */
