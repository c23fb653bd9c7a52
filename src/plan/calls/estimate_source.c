/*
 * estimate_source.c
 *		Proves that dividing by the fraction gives an unbiased total.
 *
 * That holds if every row that reaches the aggregates comes from exactly one
 * row of the sampled table, and is there whenever that row is drawn.  We are
 * called once the planner has pulled up simple views and subqueries, so it is
 * enough to find the table in the level's own join tree, above no join that
 * can make rows without it.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "common/citus.h"
#include "common/relation.h"
#include "common/timescale.h"
#include "plan/calls/estimate_source.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "scan/method/method.h"

typedef struct Search
{
	PlannerInfo *root;
	int samples;   /* of any kind, that the aggregates' input depends on */
	Index rti;	   /* a sampled table of this level, or 0 */
	bool optional; /* can a row of the join do without that table? */
	List *visited_ctes; /* a recursive one refers to itself */
} Search;

static bool count_samples(Node *node, void *context);

/* A name may belong to several levels.  We need not know which is meant. */
static void
count_in_ctes(const char *name, Search *search)
{
	ListCell *cell;

	for (PlannerInfo *level = search->root; level != NULL;
		 level = level->parent_root)
		foreach(cell, level->parse->cteList)
		{
			CommonTableExpr *cte = lfirst_node(CommonTableExpr, cell);

			if (strcmp(cte->ctename, name) != 0 ||
				list_member_ptr(search->visited_ctes, cte))
				continue;
			search->visited_ctes = lappend(search->visited_ctes, cte);
			count_samples(cte->ctequery, search);
		}
}

/* By the time HAVING is simplified, the subqueries in WHERE are planned. */
static void
count_in_subplans(Node *node, Search *search)
{
	ListCell *cell;

	if (IsA(node, SubPlan))
	{
		PlannerInfo *subroot = list_nth(search->root->glob->subroots,
										castNode(SubPlan, node)->plan_id - 1);

		count_samples((Node *) subroot->parse, search);
		count_samples((Node *) subroot->init_plans, search);
	}
	else if (IsA(node, Param) &&
			 castNode(Param, node)->paramkind == PARAM_EXEC)
		foreach(cell, search->root->init_plans)
			if (list_member_int(lfirst_node(SubPlan, cell)->setParam,
								castNode(Param, node)->paramid))
				count_in_subplans(lfirst(cell), search);
}

static bool
count_samples(Node *node, void *context)
{
	Search *search = context;

	if (node == NULL)
		return false;
	if (IsA(node, RangeTblEntry))
	{
		if (castNode(RangeTblEntry, node)->rtekind == RTE_CTE)
			count_in_ctes(castNode(RangeTblEntry, node)->ctename, search);
		return false;
	}
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, count_samples, search,
								 QTW_EXAMINE_RTES_BEFORE |
									 QTW_IGNORE_JOINALIASES);

	if (IsA(node, TableSampleClause) || gap_call_samples(node))
		search->samples++;
	count_in_subplans(node, search);
	return expression_tree_walker(node, count_samples, search);
}

static void
search_join_tree(Node *item, bool optional, Search *search)
{
	ListCell *cell;

	check_stack_depth();
	if (IsA(item, RangeTblRef))
	{
		Index rti = castNode(RangeTblRef, item)->rtindex;
		RangeTblEntry *rte = rt_fetch(rti, search->root->parse->rtable);

		range_table_entry_walker(rte, count_samples, search,
								 QTW_EXAMINE_RTES_BEFORE);
		if (rte->rtekind == RTE_RELATION && rte->tablesample != NULL)
		{
			search->rti = rti;
			search->optional = optional;
		}
	}
	else if (IsA(item, FromExpr))
	{
		foreach(cell, castNode(FromExpr, item)->fromlist)
			search_join_tree(lfirst(cell), optional, search);
		count_samples(castNode(FromExpr, item)->quals, search);
	}
	else
	{
		JoinExpr *join = castNode(JoinExpr, item);
		JoinType type = join->jointype;

		search_join_tree(join->larg,
						 optional || type == JOIN_RIGHT || type == JOIN_FULL,
						 search);
		search_join_tree(
			join->rarg, optional || (type != JOIN_INNER && type != JOIN_RIGHT),
			search);
		count_samples(join->quals, search);
	}
}

static Index
find_sampled_table(PlannerInfo *root, FuncExpr *call)
{
	Search search = {.root = root};

	search_join_tree((Node *) root->parse->jointree, false, &search);
	count_samples((Node *) gap_written_group_keys(root), &search);
	count_samples((Node *) call->args, &search);

	if (search.rti == 0 && search.samples == 0 && gap_citus_is_installed())
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot estimate without a sampled table"),
				errdetail("Citus hides a sampled table from the aggregates if "
						  "the query has an outer join or a subquery."),
				errhint("Put TABLESAMPLE GAP_SPREAD(fraction) after the "
						"largest table, and use only inner joins."));
	if (search.rti == 0)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot estimate without a sampled table"),
				search.samples > 0
					? errdetail("The sample is in a subquery, view or CTE "
								"that is planned by itself.")
					: 0,
				errhint("Put TABLESAMPLE GAP_SPREAD(fraction) after the "
						"largest table in this query's own FROM."));
	if (search.samples > 1)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot estimate from more than one sample"),
				errhint("Sample only the largest table."));
	if (search.optional)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot estimate from a sample on the nullable side of "
					   "an outer join, or in EXISTS or IN"),
				errdetail("The query's rows are not a share of those that the "
						  "whole table would give."),
				errhint("Sample the table on the other side, or use an inner "
						"join."));
	return search.rti;
}

/*
 * The scan evaluates the rate once, and we do for each row and group.  Even a
 * stable function can change its value between two fetches from a cursor.
 */
static void
check_fixed_rate(Node *rate)
{
	if (contain_vars_of_level(rate, 0) || contain_mutable_functions(rate) ||
		checkExprHasSubLink(rate))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot estimate from a sample whose rate can vary"),
				errdetail("The rate has a column, a subquery or a function "
						  "that is not immutable in it."),
				errhint("Use a constant or a parameter."));
}

/* A seed from another table draws several samples, which must not be mixed. */
static void
check_seed(PlannerInfo *root, Node *seed)
{
	Query *query = root->parse;
	List *keys =
		query->groupingSets == NIL ? gap_written_group_keys(root) : NIL;
	ListCell *cell;

	foreach(cell, pull_vars_of_level(seed, 0))
		if (!list_member(keys, lfirst(cell)))
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot estimate from a sample whose seed can vary "
						   "within a group"),
					errhint("Add the seed's columns to GROUP BY, without "
							"grouping sets."));
}

/*
 * Our own methods refuse these tables when they scan them.  PostgreSQL's would
 * return all their rows, or none.
 */
static void
check_members(const RangeTblEntry *rte)
{
	ListCell *cell;

	gap_check_uncompressed(rte->relid);
	if (rte->inh && has_subclass(rte->relid))
		foreach(cell, gap_tree_members(rte->relid))
			if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE)
				gap_check_heap(lfirst_oid(cell));
}

/* The coercion to our domain would keep the query from running in parallel. */
static Expr *
own_fraction(const TableSampleClause *clause)
{
	Expr *fraction = linitial(clause->args);

	if (IsA(fraction, CoerceToDomain) &&
		castNode(CoerceToDomain, fraction)->resulttype ==
			linitial_oid(GetTsmRoutine(clause->tsmhandler)->parameterTypes))
		fraction = castNode(CoerceToDomain, fraction)->arg;
	return (Expr *) makeRelabelType(fraction, FLOAT8OID, -1, InvalidOid,
									COERCE_IMPLICIT_CAST);
}

static Expr *
percent_as_fraction(const TableSampleClause *clause)
{
	FuncExpr *percent =
		makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, clause->args, InvalidOid,
					 InvalidOid, COERCE_EXPLICIT_CAST);
	Const *hundred = makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
							   Float8GetDatum(100), false, FLOAT8PASSBYVAL);

	return (Expr *) makeFuncExpr(F_FLOAT8DIV, FLOAT8OID,
								 list_make2(percent, hundred), InvalidOid,
								 InvalidOid, COERCE_EXPLICIT_CALL);
}

GapEstimateSource
gap_estimate_source(PlannerInfo *root, FuncExpr *call)
{
	GapEstimateSource source = {.rti = find_sampled_table(root, call)};
	RangeTblEntry *rte = rt_fetch(source.rti, root->parse->rtable);
	TableSampleClause *clause = copyObject(rte->tablesample);
	const GapMethod *method = gap_clause_method(clause);

	if (method != NULL && method->scheme != GS_SCHEME_NONE)
	{
		source.scheme = method->scheme;
		source.fraction = own_fraction(clause);
	}
	else if (clause->tsmhandler == F_BERNOULLI ||
			 clause->tsmhandler == F_SYSTEM)
	{
		source.scheme =
			clause->tsmhandler == F_SYSTEM ? GS_SCHEME_PAGES : GS_SCHEME_ROWS;
		source.fraction = percent_as_fraction(clause);
		source.aligned = clause->repeatable != NULL;
		check_members(rte);
	}
	else
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot estimate from a sample by method \"%s\"",
					   get_func_name(clause->tsmhandler)),
				errdetail("The chance that it gives a row is not known."),
				errhint("Use GAP_SPREAD, GAP, GAP_FAST, GAP_BLOCKS, BERNOULLI "
						"or SYSTEM."));

	source.fraction =
		(Expr *) eval_const_expressions(root, (Node *) source.fraction);
	check_fixed_rate((Node *) source.fraction);
	check_seed(root, (Node *) clause->repeatable);
	return source;
}
