/*
 * query_state.c
 *		A list of the running queries that have shared state.
 */
#include "postgres.h"

#include "lib/ilist.h"

#include "common/query_state.h"

typedef struct RunningQuery
{
	dlist_node link;
	MemoryContext context;
	MemoryContextCallback on_reset;
	GapQueryState state;
} RunningQuery;

/* Newest first, which is nearly always the one sought. */
static dlist_head running_queries = DLIST_STATIC_INIT(running_queries);

static void
forget_query(void *link)
{
	dlist_delete(link);
}

GapQueryState *
gap_query_state(MemoryContext query_context)
{
	RunningQuery *query;
	dlist_iter iter;

	dlist_foreach(iter, &running_queries)
	{
		query = dlist_container(RunningQuery, link, iter.cur);
		if (query->context == query_context)
			return &query->state;
	}

	query = MemoryContextAllocZero(query_context, sizeof(RunningQuery));
	query->context = query_context;
	query->on_reset.func = forget_query;
	query->on_reset.arg = &query->link;
	MemoryContextRegisterResetCallback(query_context, &query->on_reset);
	dlist_push_head(&running_queries, &query->link);
	return &query->state;
}
