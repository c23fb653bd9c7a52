/*
 * clause.c
 *		Finds the clause that a scan belongs to.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "executor/executor.h"

#include "common/arguments.h"
#include "common/clause_note.h"
#include "common/query_state.h"
#include "scan/method/clause.h"

/* One for each range table entry, indexed from 1. */
typedef struct GapClauses
{
	Index parent; /* the table this one was expanded from, or 0 */
	GapClauseNote note;
	GapClause *clause;
} GapClauses;

static GapClauses *
map_range_table(EState *estate)
{
	GapClauses *entries = MemoryContextAllocZero(
		estate->es_query_cxt,
		(estate->es_range_table_size + 1) * sizeof(GapClauses));
	GapClauseNote note;
	ListCell *cell;

	for (Index rti = 1; rti <= estate->es_range_table_size; rti++)
		if (gap_read_clause_note(estate->es_range_table, rti, &note))
			entries[note.sampled].note = note;

	foreach(cell, estate->es_plannedstmt->appendRelations)
	{
		AppendRelInfo *link = lfirst_node(AppendRelInfo, cell);

		/* The arms of a UNION ALL have a parent too, but separate clauses. */
		if (OidIsValid(link->parent_reloid))
			entries[link->child_relid].parent = link->parent_relid;
	}
	return entries;
}

static GapClause *
create_clause(EState *estate, Index index, const GapClauseNote *note)
{
	MemoryContext caller = MemoryContextSwitchTo(estate->es_query_cxt);
	RangeTblEntry *rte = exec_rt_fetch(index, estate);
	GapClause *clause = palloc0(sizeof(GapClause));

	/*
	 * Without our hooks, none of what makes a sample right was done.  A worker
	 * is not told which table a partition is under, and relies on its leader.
	 */
	if (note->sampled == 0 && !IsParallelWorker())
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg(
				"another extension has displaced gapsample's planner hooks"),
			errhint("Load gapsample after it: put gapsample last in "
					"shared_preload_libraries."));

	clause->relid = rte->relid;
	clause->inherited = rte->inh;
	clause->fresh_key = gap_fresh_key();
	if (!rte->inh)
		clause->members = list_make1_oid(rte->relid);
	for (int i = 0; i < note->member_count; i++)
		clause->members =
			lappend_oid(clause->members,
						exec_rt_fetch(note->first_member + i, estate)->relid);
	MemoryContextSwitchTo(caller);
	return clause;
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
		query->clauses[index].clause =
			create_clause(estate, index, &query->clauses[index].note);
	return query->clauses[index].clause;
}
