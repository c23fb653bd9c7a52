/*
 * clause.c
 *		Finds the clause that a scan belongs to.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "arguments.h"
#include "query_state.h"
#include "scan/clause.h"

/* One for each range table entry, indexed from 1. */
typedef struct GapClauses
{
	Index parent; /* the table this one was expanded from, or 0 */
	GapClause *clause;
} GapClauses;

static GapClauses *
map_range_table(EState *estate)
{
	GapClauses *entries = MemoryContextAllocZero(
		estate->es_query_cxt,
		(estate->es_range_table_size + 1) * sizeof(GapClauses));
	ListCell *cell;

	foreach(cell, estate->es_plannedstmt->appendRelations)
	{
		AppendRelInfo *link = lfirst_node(AppendRelInfo, cell);

		/* The arms of a UNION ALL have a parent too, but separate clauses. */
		if (OidIsValid(link->parent_reloid))
			entries[link->child_relid].parent = link->parent_relid;
	}
	return entries;
}

GapClause *
gap_clause(SampleScanState *node)
{
	EState *estate = node->ss.ps.state;
	Index index = ((Scan *) node->ss.ps.plan)->scanrelid;
	GapQueryState *query;

	while (estate->es_epq_active != NULL)
		estate = estate->es_epq_active->parentestate;

	query = gap_query_state(estate->es_query_cxt);
	if (query->clauses == NULL)
		query->clauses = map_range_table(estate);
	while (query->clauses[index].parent != 0)
		index = query->clauses[index].parent;

	if (query->clauses[index].clause == NULL)
	{
		RangeTblEntry *rte = exec_rt_fetch(index, estate);
		GapClause *clause =
			MemoryContextAllocZero(estate->es_query_cxt, sizeof(GapClause));

		clause->relid = rte->relid;
		clause->inherited = rte->inh;
		clause->fresh_key = gap_fresh_key();
		clause->context = estate->es_query_cxt;
		query->clauses[index].clause = clause;
	}
	return query->clauses[index].clause;
}
