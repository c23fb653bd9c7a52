/*
 * plain_forms.c
 *		Copies a LIMIT to the level that draws the keys, and drops a DISTINCT
 *		that has nothing to do.
 *
 * The planner keeps a subquery that calls random() apart from the query around
 * it.  A LIMIT or a DISTINCT also keeps levels apart, and so decides where a
 * condition is tested and how often a shuffle is drawn.  Neither change is
 * made where it would alter that.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parse_clause.h"
#include "parser/parsetree.h"

#include "plan/match/identity.h"
#include "plan/match/plain_forms.h"
#include "plan/match/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "plan/util/levels.h"

static bool
is_random_order(SortGroupClause *order, List *tlist)
{
	TargetEntry column = *get_sortgroupclause_tle(order, tlist);
	GapKeySpec key;
	List *operands;

	if (!contain_volatile_functions((Node *) column.expr))
		return false;
	column.expr = (Expr *) eval_const_expressions(NULL, (Node *) column.expr);
	return gap_match_key(order, list_make1(&column), &key, &operands);
}

static bool
is_shuffled(const Query *query)
{
	return query->sortClause != NIL &&
		   is_random_order(linitial(query->sortClause), query->targetList);
}

/* Is each row of its result a row of its FROM that passes its WHERE? */
static bool
only_selects(const Query *query)
{
	return query->commandType == CMD_SELECT && !query->hasAggs &&
		   !query->hasWindowFuncs && !query->hasTargetSRFs &&
		   query->groupClause == NIL && query->groupingSets == NIL &&
		   query->havingQual == NULL && query->setOperations == NULL &&
		   query->rowMarks == NIL;
}

/* The index of the one item in FROM, or 0. */
static int
only_item(const Query *query)
{
	List *items = query->jointree->fromlist;

	return list_length(items) == 1 && IsA(linitial(items), RangeTblRef)
			   ? linitial_node(RangeTblRef, items)->rtindex
			   : 0;
}

/* The one subquery, view or CTE that a query reads, if no other does. */
static Query *
source_of(const Query *query)
{
	RangeTblEntry *rte;
	Query *source = NULL;
	ListCell *cell;

	if (!only_selects(query) || query->distinctClause != NIL ||
		only_item(query) == 0)
		return NULL;
	rte = rt_fetch(only_item(query), query->rtable);
	if (rte->rtekind == RTE_SUBQUERY && !rte->security_barrier)
		source = rte->subquery;
	foreach(cell, query->cteList)
	{
		CommonTableExpr *cte = lfirst_node(CommonTableExpr, cell);

		/* PostgreSQL applies a CTE's own conditions first. */
		if (rte->rtekind == RTE_CTE && rte->ctelevelsup == 0 &&
			strcmp(cte->ctename, rte->ctename) == 0 && cte->cterefcount == 1 &&
			!cte->cterecursive &&
			cte->ctematerialized != CTEMaterializeAlways &&
			query->jointree->quals == NULL)
			source = castNode(Query, cte->ctequery);
	}
	return source != NULL && source->commandType == CMD_SELECT &&
				   source->limitCount == NULL && source->limitOffset == NULL &&
				   source->setOperations == NULL && source->rowMarks == NIL &&
				   !source->hasTargetSRFs
			   ? source
			   : NULL;
}

static bool
computes_column(const Query *query)
{
	ListCell *cell;

	foreach(cell, query->targetList)
		if (!IsA(lfirst_node(TargetEntry, cell)->expr, Var) &&
			!IsA(lfirst_node(TargetEntry, cell)->expr, Const))
			return true;
	return false;
}

static bool
selects_field(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, FieldSelect) ||
			expression_tree_walker(node, selects_field, context));
}

/*
 * Do the rows of "level" come from a shuffle, through levels that can all take
 * the LIMIT of "top"?  The planner would merge those levels into "top", where
 * a CASE, or the choice of one field of a ROW, can keep a value from being
 * computed.  A level with a LIMIT is not merged, and computes it for each row.
 */
static bool
ends_in_shuffle(const Query *top, const Query *level)
{
	Node *columns = (Node *) get_tlist_exprs(top->targetList, false);

	check_stack_depth();
	if (level->sortClause != NIL)
		return is_shuffled(level);
	if (computes_column(level) &&
		(contain_nonstrict_functions(columns) || selects_field(columns, NULL)))
		return false;
	level = source_of(level);
	return level != NULL && ends_in_shuffle(top, level);
}

/* Does the expression depend on the query level that it is written in? */
static bool
belongs_to_level(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, Var) || IsA(node, SubLink) || IsA(node, Aggref) ||
			IsA(node, GroupingFunc) ||
			expression_tree_walker(node, belongs_to_level, context));
}

static bool
can_move_conditions(const Query *query, const Query *source)
{
	Node *conditions = query->jointree->quals;
	Bitmapset *used = NULL;
	int member = -1;

	if (conditions == NULL)
		return true;
	if (!only_selects(source) || source->distinctClause != NIL ||
		checkExprHasSubLink(conditions) ||
		contain_volatile_functions(conditions))
		return false;
	pull_varattnos(conditions, only_item(query), &used);
	while ((member = bms_next_member(used, member)) >= 0)
	{
		TargetEntry *column = get_tle_by_resno(
			source->targetList,
			(AttrNumber) (member + FirstLowInvalidHeapAttributeNumber));

		/* The condition gets its own copy, which must have the same value. */
		if (column == NULL || gap_samples((Node *) column->expr) ||
			contain_volatile_functions((Node *) column->expr))
			return false;
	}
	return true;
}

/* If the query is ordered by a key from its source, orders the source. */
static bool
move_order(const Query *query, Query *source)
{
	SortGroupClause *order =
		copyObject(linitial_node(SortGroupClause, query->sortClause));
	Var *value = (Var *) get_sortgroupclause_expr(order, query->targetList);
	TargetEntry *key;
	ListCell *cell;

	if (list_length(query->sortClause) > 1 || !IsA(value, Var) ||
		value->varlevelsup > 0 || value->varattno <= 0 ||
		source->sortClause != NIL || source->distinctClause != NIL)
		return false;

	/* Any other volatile column would then be evaluated for fewer rows. */
	key = get_tle_by_resno(source->targetList, value->varattno);
	foreach(cell, source->targetList)
	{
		TargetEntry *column = lfirst_node(TargetEntry, cell);

		if (column != key && contain_volatile_functions((Node *) column->expr))
			return false;
	}
	if (key->ressortgroupref != 0)
		return false;

	order->tleSortGroupRef = assignSortGroupRef(key, source->targetList);
	if (is_random_order(order, source->targetList))
		source->sortClause = list_make1(order);
	else
		key->ressortgroupref = 0;
	return source->sortClause != NIL;
}

static void
move_limit(Query *query)
{
	Node *limits = (Node *) list_make2(query->limitCount, query->limitOffset);
	Query *source = source_of(query);
	Node *conditions;

	if (source == NULL || query->limitOption == LIMIT_OPTION_WITH_TIES ||
		belongs_to_level(limits, NULL) || contain_volatile_functions(limits) ||
		(query->limitOffset != NULL &&
		 contain_volatile_functions((Node *) query->targetList)) ||
		!can_move_conditions(query, source) ||
		!(query->sortClause != NIL ? move_order(query, source)
								   : ends_in_shuffle(query, source)))
		return;

	IncrementVarSublevelsUp(query->jointree->quals, 1, 1);
	conditions =
		gap_expand_columns(query->jointree->quals, only_item(query),
						   rt_fetch(only_item(query), query->rtable), source);
	source->jointree->quals =
		make_and_qual(source->jointree->quals, conditions);
	source->limitCount = copyObject(query->limitCount);
	source->limitOffset = query->limitOffset;
	source->limitOption = query->limitOption;

	/* This level keeps its LIMIT, or the planner would merge it upwards. */
	query->jointree->quals = query->limitOffset = NULL;
}

/* Is its one table's whole primary key among the distinct columns? */
static bool
selects_key(const Query *query)
{
	RangeTblEntry *rte = rt_fetch(only_item(query), query->rtable);
	Bitmapset *selected = NULL;
	Bitmapset *key = gap_primary_key(rte);
	ListCell *cell;

	foreach(cell, query->targetList)
		if (IsA(lfirst_node(TargetEntry, cell)->expr, Var))
			pull_varattnos((Node *) lfirst_node(TargetEntry, cell)->expr,
						   only_item(query), &selected);
	return key != NULL && bms_is_subset(key, selected);
}

/* The planner pushes any other condition below a subquery's DISTINCT. */
static bool
stays_above_distinct(const Query *query)
{
	Node *conditions = query->jointree->quals;
	ListCell *cell;

	foreach(cell, pull_vars_of_level(conditions, 0))
		if (lfirst_node(Var, cell)->varattno == InvalidAttrNumber)
			return true;
	return checkExprHasSubLink(conditions) ||
		   contain_volatile_functions(conditions);
}

/*
 * Two rows practically never have the same random(), unless one call's value
 * is spread over several rows.
 */
static void
drop_idle_distinct(Query *query)
{
	Query *source;

	if (query->distinctClause != NIL && !query->hasDistinctOn &&
		!query->hasTargetSRFs && query->groupingSets == NIL &&
		gap_is_random(get_sortgroupclause_expr(linitial(query->sortClause),
											   query->targetList)))
		query->distinctClause = NIL;

	/* For each outer row, PostgreSQL might reuse the DISTINCT's hash table. */
	source = source_of(query);
	if (source != NULL && source->distinctClause != NIL &&
		!gap_is_correlated((Node *) query) && !stays_above_distinct(query) &&
		!source->hasDistinctOn && only_selects(source) &&
		only_item(source) != 0 && selects_key(source))
		source->distinctClause = NIL;
}

static bool
reduce_level(Node *node, void *context)
{
	Query *query = (Query *) node;

	if (node == NULL)
		return false;

	/* The planner drops the LIMIT of an EXISTS, and makes it a join. */
	if (IsA(node, SubLink) &&
		castNode(SubLink, node)->subLinkType == EXISTS_SUBLINK)
		return query_tree_walker(
			castNode(Query, ((SubLink *) node)->subselect), reduce_level,
			context, QTW_IGNORE_JOINALIASES);
	if (!IsA(node, Query))
		return expression_tree_walker(node, reduce_level, context);

	if (query->limitCount != NULL && query->commandType == CMD_SELECT)
	{
		if (is_shuffled(query))
			drop_idle_distinct(query);
		else
			move_limit(query);
	}
	return gap_has_subqueries(query) &&
		   query_tree_walker(query, reduce_level, context,
							 QTW_IGNORE_JOINALIASES);
}

void
gap_reduce_to_plain_forms(Query *query)
{
	reduce_level((Node *) query, NULL);
}
