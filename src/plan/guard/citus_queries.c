/*
 * citus_queries.c
 *		Shapes a statement so that Citus draws each of its samples once.
 *
 * Citus sends a copy of a statement to every shard, and of a change to every
 * replica.  A sample of a reference table would then differ from shard to
 * shard, and any sample from replica to replica.  But a volatile, materialized
 * CTE is run once and its rows are sent instead, so we put such samples in
 * one.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "common/citus.h"
#include "plan/util/calls.h"
#include "plan/guard/citus_queries.h"
#include "plan/util/compat.h"
#include "plan/util/levels.h"
#include "plan/guard/query_marks.h"
#include "plan/guard/subqueries.h"
#include "scan/method/method.h"

/* Where copies of a statement, or of a part of one, may be sent. */
typedef struct Copies
{
	bool to_shards;
	bool to_replicas;
} Copies;

static bool
find_copies(Node *node, void *context)
{
	Copies *copies = context;

	if (node == NULL)
		return false;
	if (IsA(node, RangeTblEntry))
	{
		RangeTblEntry *rte = (RangeTblEntry *) node;

		copies->to_shards |= rte->rtekind == RTE_RELATION &&
							 gap_citus_table(rte->relid).distributed;
		return false;
	}
	if (IsA(node, Query))
	{
		Query *query = (Query *) node;

		copies->to_replicas |=
			query->resultRelation != 0 &&
			gap_citus_table(
				rt_fetch(query->resultRelation, query->rtable)->relid)
				.replicated;
		return query_tree_walker(query, find_copies, copies,
								 QTW_EXAMINE_RTES_BEFORE);
	}
	return expression_tree_walker(node, find_copies, copies);
}

static Copies
copies_of(Node *node)
{
	Copies copies = {0};

	find_copies(node, &copies);
	return copies;
}

/*
 * A seed does not help replicas, whose rows need not lie in the same places.
 */
static bool
table_is_copied(const RangeTblEntry *rte, const Copies *copies)
{
	GapCitusTable table;

	if (gap_method_of(rte) == NULL)
		return false;
	table = gap_citus_table(rte->relid);
	return table.managed &&
		   (copies->to_replicas || (copies->to_shards && !table.distributed));
}

/* Leaves out subqueries, which are levels of their own. */
static bool
has_call(Node *node, void *context)
{
	return node != NULL && (gap_call_samples(node) ||
							expression_tree_walker(node, has_call, context));
}

static bool
has_copied_table(const Query *level, const Copies *copies)
{
	ListCell *cell;

	foreach(cell, level->rtable)
		if (table_is_copied(lfirst(cell), copies))
			return true;
	return false;
}

static bool
level_is_copied(Query *level, const Copies *copies)
{
	if (level->commandType != CMD_SELECT ||
		!(has_copied_table(level, copies) ||
		  query_tree_walker(level, has_call, NULL, QTW_IGNORE_JOINALIASES)))
		return false;
	return copies->to_replicas ||
		   (copies->to_shards && !copies_of((Node *) level).to_shards);
}

static void
isolate(Query *level)
{
	gap_mark_volatile(level);
	gap_materialize(level);
}

static void
isolate_table(Query *level, Index rti)
{
	const char *name = get_rel_name(rt_fetch(rti, level->rtable)->relid);
	Query *subquery = gap_table_to_subquery(level, rti);

	if (subquery == NULL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot sample table \"%s\" in this part of a "
					   "distributed query",
					   name),
				errdetail("Each shard or replica would draw its own sample."),
				errhint("Take the sample in a subquery of its own."));
	isolate(subquery);
}

static bool isolate_walker(Node *node, void *copies);

static void
isolate_within(Query *level, Copies *copies)
{
	query_tree_walker(level, isolate_walker, copies, QTW_IGNORE_JOINALIASES);
	for (int rti = 1; rti <= list_length(level->rtable); rti++)
		if (table_is_copied(rt_fetch(rti, level->rtable), copies))
			isolate_table(level, rti);
}

/* A level that refers to an outer row is meant to draw for each such row. */
static bool
isolate_walker(Node *node, void *copies)
{
	if (node == NULL)
		return false;
	if (!IsA(node, Query))
		return expression_tree_walker(node, isolate_walker, copies);

	if (!gap_is_correlated(node) && level_is_copied((Query *) node, copies))
		isolate((Query *) node);
	else
		isolate_within((Query *) node, copies);
	return false;
}

void
gap_isolate_samples(Query *statement)
{
	Copies copies;

	if (!gap_citus_is_installed() || !gap_samples((Node *) statement))
		return;
	copies = copies_of((Node *) statement);
	if (copies.to_shards || copies.to_replicas)
		isolate_within(statement, &copies);
}

/* Is there a flattened subquery with a filter, and no distributed table? */
static bool
filters_whole_tables(Node *item, void *rtable)
{
	if (item == NULL)
		return false;
	if (IsA(item, FromExpr) &&
		gap_find_filters(((FromExpr *) item)->quals) != NIL)
	{
		Relids scope = gap_jointree_relids(item);
		bool distributed = false;
		int rti = -1;

		while ((rti = bms_next_member(scope, rti)) >= 0)
		{
			RangeTblEntry *rte = rt_fetch(rti, (List *) rtable);

			distributed |= copies_of((Node *) rte).to_shards ||
						   copies_of((Node *) rte->subquery).to_shards;
		}
		if (!distributed)
			return true;
	}
	return expression_tree_walker(item, filters_whole_tables, rtable);
}

void
gap_check_isolated(PlannerInfo *root)
{
	Copies copies = {0};
	Query *query = root->parse;
	bool in_cte = false;
	bool copied;

	if (!gap_citus_is_installed())
		return;
	for (PlannerInfo *level = root; level != NULL; level = level->parent_root)
	{
		Copies found = copies_of((Node *) level->parse);

		copies.to_shards |= found.to_shards && !in_cte;
		copies.to_replicas |= found.to_replicas;
		in_cte |= gap_is_cte(level);
	}

	copied =
		!gap_is_correlated((Node *) query) && level_is_copied(query, &copies);
	copied |= copies.to_shards &&
			  filters_whole_tables((Node *) query->jointree->fromlist,
								   query->rtable);
	if (copied || has_copied_table(query, &copies))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("gapsample was loaded too late for this distributed "
					   "query"),
				errdetail("Each shard or replica would draw its own sample."),
				errhint("Run the query again, or add gapsample to "
						"session_preload_libraries."));
}

/*
 * Citus plans a plain join from the Query as PostgreSQL's planner leaves it,
 * and gives each table a copy of any condition without columns.  If there is a
 * subquery, it sends the shards the query as it was written.  So we add
 * "EXISTS (SELECT)", now that it can have no effect on PostgreSQL's own plan.
 */
void
gap_keep_join_whole(PlannerInfo *root)
{
	FromExpr *from = root->parse->jointree;
	SubLink *exists;

	if (root->parent_root != NULL || !gap_citus_is_installed() ||
		bms_membership(gap_jointree_relids((Node *) from)) != BMS_MULTIPLE ||
		gap_find_filters((Node *) from) == NIL)
		return;

	exists = makeNode(SubLink);
	exists->subLinkType = EXISTS_SUBLINK;
	exists->subselect = (Node *) gap_select_from(NULL);
	exists->location = -1;
	from->quals = (Node *) lappend(list_copy((List *) from->quals), exists);
}
