/*
 * random_order.c
 *		Offers a GapShuffle in place of a sort by random(), or below a
 *		reservoir.
 *
 * Each function states its conditions and adds a path, and cost decides.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/prep.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"

#include "plan/util/calls.h"
#include "plan/rewrite/random_order.h"
#include "plan/rewrite/shuffle_path.h"
#include "plan/rewrite/skip_paths.h"

/* May the node evaluate this as well as whoever it is meant for? */
static bool
is_fixed(PlannerInfo *root, Node *value)
{
	return !gap_is_volatile(root, value) && !contain_var_clause(value);
}

void
gap_add_order_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *ordered,
				   join_search_hook_type search)
{
	Query *query = root->parse;
	SortGroupClause *first = linitial_node(SortGroupClause, query->sortClause);
	GapShuffleRequest request = {
		.input = input, .output = ordered, .search = search};
	Path *path;

	/*
	 * With grouping, windows, DISTINCT or a set operation, it is an upper one.
	 */
	if (IS_UPPER_REL(input) || query->hasTargetSRFs ||
		query->limitCount == NULL || gap_is_null_constant(query->limitCount))
		return;

	request.key =
		(Expr *) get_sortgroupclause_expr(first, root->processed_tlist);
	request.descending = first->sortop == get_commutator(Float8LessOperator);
	if (!gap_is_random((Node *) request.key) ||
		(first->sortop != Float8LessOperator && !request.descending) ||
		!is_fixed(root, query->limitCount) ||
		!is_fixed(root, query->limitOffset))
		return;

	/* Locked rows can be skipped, and a later key decides only in a tie. */
	request.demand =
		query->rowMarks != NIL || query->limitOption == LIMIT_OPTION_WITH_TIES
			? GAP_DEMAND_OPEN
			: GAP_DEMAND_BOUNDED;
	request.count = query->limitCount;
	request.offset = query->limitOffset;
	request.target = root->upper_targets[UPPERREL_ORDERED];

	path = gap_shuffle_path(root, &request);
	if (path == NULL)
		return;
	path->pathkeys = root->sort_pathkeys;
	add_path(ordered, path);
}

/* The query's only aggregate, if that is an unseeded reservoir_agg. */
static Aggref *
only_reservoir(PlannerInfo *root)
{
	const GapCall *call;
	Aggref *aggregate;
	List *args;

	if (list_length(root->agginfos) != 1)
		return NULL;
#if PG_VERSION_NUM >= 160000
	aggregate = linitial(((AggInfo *) linitial(root->agginfos))->aggrefs);
#else
	aggregate = ((AggInfo *) linitial(root->agginfos))->representative_aggref;
#endif
	call = gap_aggregate_call(aggregate->aggfnoid);
	if (call == NULL || call->kind != GAP_CALL_RESERVOIR ||
		aggregate->aggorder != NIL || aggregate->aggdistinct != NIL)
		return NULL;

	args = get_tlist_exprs(aggregate->args, false);
	if (list_length(args) == 2 ||
		(list_length(args) == 3 && gap_is_null_constant(lthird(args))))
		return aggregate;
	return NULL;
}

void
gap_add_reservoir_path(PlannerInfo *root, RelOptInfo *input,
					   RelOptInfo *grouped, join_search_hook_type search)
{
	Query *query = root->parse;
	GapShuffleRequest request = {
		.input = input, .output = grouped, .search = search};
	AggClauseCosts costs = {0};
	Aggref *aggregate;
	Node *value;
	Path *path;

	if (query->groupClause != NIL || query->groupingSets != NIL ||
		root->group_pathkeys != NIL || IS_OTHER_REL(input))
		return;
	aggregate = only_reservoir(root);
	if (aggregate == NULL)
		return;
	value = (Node *) linitial_node(TargetEntry, aggregate->args)->expr;
	request.count = (Node *) lsecond_node(TargetEntry, aggregate->args)->expr;
	request.condition = aggregate->aggfilter;
	if (gap_is_volatile(root, value) ||
		gap_is_volatile(root, (Node *) request.condition) ||
		!is_fixed(root, request.count))
		return;

	/* A NULL array is an error in any row, not just in one that is chosen. */
	if (type_is_array(exprType(value)) && !IsA(value, ArrayExpr))
		return;

	/* FILTER must not see a row that a join would have removed. */
	if (request.condition != NULL &&
		bms_membership(root->all_baserels) != BMS_SINGLETON)
		return;

	request.demand = GAP_DEMAND_RESERVOIR;
	request.target = input->reltarget;
	request.key = (Expr *) makeNullConst(FLOAT8OID, -1, InvalidOid);
	path = gap_shuffle_path(root, &request);
	if (path == NULL)
		return;

	get_agg_clause_costs(root, AGGSPLIT_SIMPLE, &costs);
	add_path(grouped,
			 (Path *) create_agg_path(root, grouped, path, grouped->reltarget,
									  AGG_PLAIN, AGGSPLIT_SIMPLE, NIL,
									  (List *) query->havingQual, &costs, 1));
}
