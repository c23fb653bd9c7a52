/*
 * driver.c
 *		The conditions under which one table can drive a query.
 *
 * Each row of the result must come from one row of the driving table, and no
 * two from the same, or rows would come in clumps.  And as the joins are run
 * again for each candidate, they must give the same rows each time.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_class.h"
#include "catalog/pg_proc.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parse_coerce.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "core/budget.h"
#include "plan/match/driver.h"
#include "plan/match/identity.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/fan_out.h"
#include "plan/util/members.h"

/* A subquery's own paths do not show what it reads. */
static bool
reads_foreign_or_sample(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, RangeTblEntry))
	{
		RangeTblEntry *rte = (RangeTblEntry *) node;

		return rte->relkind == RELKIND_FOREIGN_TABLE ||
			   rte->tablesample != NULL || rte->self_reference;
	}
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, reads_foreign_or_sample,
								 context, QTW_EXAMINE_RTES_BEFORE);
	return expression_tree_walker(node, reads_foreign_or_sample, context);
}

/* Would reading the relation twice give the same rows? */
static GapReason
check_repeatable(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	/* The parent is checked too, as it holds its members' policies. */
	foreach(cell, lcons(rel, gap_live_members(root, rel)))
	{
		RelOptInfo *member = lfirst(cell);
		RangeTblEntry *rte = planner_rt_fetch(member->relid, root);

		/* Citus keeps numbers of its own in a table's values_lists. */
		List *values = rte->rtekind == RTE_VALUES ? rte->values_lists : NIL;
		Node *parts = (Node *) list_make4(rte->functions, values,
										  rte->securityQuals, rte->subquery);

		/* A subquery is planned again, which an arm of a UNION cannot be. */
		if (rte->rtekind == RTE_SUBQUERY && member != rel)
			return GAP_REASON_JOIN;
		if (rte->rtekind == RTE_TABLEFUNC ||
			reads_foreign_or_sample((Node *) list_make2(rte, parts), NULL))
			return GAP_REASON_TABLE_KIND;
		if (gap_is_volatile(root, parts))
			return GAP_REASON_VOLATILE;
	}
	return GAP_OK;
}

static bool
is_about_time(Oid type)
{
	TYPCATEGORY category = TypeCategory(type);

	return category == TYPCATEGORY_DATETIME ||
		   category == TYPCATEGORY_TIMESPAN;
}

/* now() and arithmetic on times keep their answers within a transaction. */
static bool
may_change_answer(Oid function, void *context pg_attribute_unused())
{
	Oid *arguments;
	int count;

	if (func_volatile(function) == PROVOLATILE_IMMUTABLE)
		return false;
	if (function >= FirstNormalObjectId || function == F_STATEMENT_TIMESTAMP)
		return true;
	return !is_about_time(get_func_signature(function, &arguments, &count)) &&
		   !(count > 0 && is_about_time(arguments[0]));
}

/* A Param keeps the value that it had when it was first needed. */
static bool
may_change_between_fetches(Node *node, void *context)
{
	PlannerInfo *root = context;

	if (node == NULL)
		return false;
	if (check_functions_in_node(node, may_change_answer, NULL))
		return true;
	if (IsA(node, SQLValueFunction))
		return !is_about_time(exprType(node));
	if (IsA(node, SubPlan))
	{
		PlannerInfo *subroot = list_nth(root->glob->subroots,
										castNode(SubPlan, node)->plan_id - 1);

		if (may_change_between_fetches(
				(Node *) list_make2(subroot->parse, subroot->init_plans),
				root))
			return true;
	}
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, may_change_between_fetches,
								 root, QTW_IGNORE_JOINALIASES);
	return expression_tree_walker(node, may_change_between_fetches, root);
}

/*
 * A Sort has applied every condition before it returns a row.  A race may be
 * asked for more rows long after, when a lock was not to be had.  A setting
 * or the current user may have changed by then.
 */
static bool
locks_under_changing_conditions(PlannerInfo *root)
{
	return root->rowMarks != NIL &&
		   (may_change_between_fetches((Node *) root->parse->jointree, root) ||
			range_table_walker(root->parse->rtable, may_change_between_fetches,
							   root, QTW_IGNORE_JOINALIASES));
}

/* Is there one group for each of the table's rows that has any? */
static bool
is_grouped_by(PlannerInfo *root, RelOptInfo *rel)
{
	List *columns = get_sortgrouplist_exprs(root->parse->groupClause,
											root->processed_tlist);

	return gap_key_positions(root, rel, columns) != NIL &&
		   !gap_is_volatile(root, (Node *) columns) &&
		   !bms_overlap(pull_varnos(root, (Node *) columns),
						gap_undetermined(root, rel->relids, NULL));
}

/* Also adds up the table's pages. */
static GapReason
check_driver(PlannerInfo *root, RelOptInfo *rel, bool grouped, double *pages)
{
	bool plain = rel->rtekind == RTE_RELATION;
	ListCell *cell;

	*pages = 0;
	foreach(cell, gap_live_members(root, rel))
	{
		RelOptInfo *member = lfirst(cell);

		plain = plain && gap_is_plain_heap(root, member);
		*pages += member->pages;
	}
	if (!plain)
		return GAP_REASON_TABLE_KIND;
	if (*pages < GS_LEAST_TABLE_PAGES)
		return GAP_REASON_SMALL_TABLE;
	if (!gap_is_in_every_row(root, rel))
		return GAP_REASON_FAN_OUT;
	if (grouped)
		return is_grouped_by(root, rel) ? GAP_OK : GAP_REASON_SHAPE;
	return gap_joins_at_most_once(root, rel->relids, NULL)
			   ? GAP_OK
			   : GAP_REASON_FAN_OUT;
}

/* If no table can drive, the reason is that of the largest. */
static GapReason
choose_driver(PlannerInfo *root, bool grouped, RelOptInfo **chosen)
{
	GapReason best = GAP_REASON_TABLE_KIND;
	double most_pages = -1;
	int rti = -1;

	if (gap_is_volatile(root, (Node *) root->parse->jointree))
		return GAP_REASON_VOLATILE;
	while ((rti = bms_next_member(root->all_baserels, rti)) >= 0)
	{
		RelOptInfo *rel = find_base_rel(root, rti);
		GapReason reason = check_repeatable(root, rel);
		double pages;

		if (reason != GAP_OK)
			return reason;
		reason = check_driver(root, rel, grouped, &pages);
		if ((reason == GAP_OK) == (best == GAP_OK) ? pages > most_pages
												   : reason == GAP_OK)
		{
			*chosen = rel;
			best = reason;
			most_pages = pages;
		}
	}
	if (best == GAP_OK && locks_under_changing_conditions(root))
		return GAP_REASON_LOCKING;
	return best;
}

/* EXPLAIN looks for the fields of a record in the node that made it. */
bool
gap_can_explain_columns(PlannerInfo *root)
{
	ListCell *cell;
	ListCell *column;

	foreach(cell, root->parse->rtable)
	{
		RangeTblEntry *rte = lfirst_node(RangeTblEntry, cell);

		if (rte->rtekind == RTE_CTE &&
			list_member_oid(rte->coltypes, RECORDOID))
			return false;
		if (rte->rtekind == RTE_SUBQUERY && rte->subquery != NULL)
			foreach(column, rte->subquery->targetList)
				if (exprType(
						(Node *) lfirst_node(TargetEntry, column)->expr) ==
					RECORDOID)
					return false;
	}
	return true;
}

void
gap_find_driver(PlannerInfo *root, GapRequest *request)
{
	RelOptInfo *table = NULL;
	GapReason reason =
		choose_driver(root, IS_UPPER_REL(request->input), &table);

	if (reason == GAP_OK && request->form != GAP_FORM_COUNT &&
		!gap_find_identity(root, request, table, &request->identity))
		reason = GAP_REASON_NO_KEY;
	request->table = reason == GAP_OK ? table : NULL;
	request->no_table = reason;
}
