/*
 * request.c
 *		The parts that the paths for shuffles and for groups have in common.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_operator.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"

#include "common/arguments.h"
#include "core/count.h"
#include "plan/match/driver.h"
#include "plan/util/request.h"
#include "plan/match/spellings.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"
#include "scan/node/nodes.h"

/* For a count that is not known until the query runs. */
#define DEFAULT_COUNT 10

/* About what fetching a few rows costs. */
#define SAMPLE_COST 100.0

/* A path's custom_private. */
enum
{
	PATH_PRIVATE,
	PATH_EXPRESSIONS,
	PATH_COLUMNS,
	PATH_HAVING
};

static int
column_of(const PathTarget *target, const SortGroupClause *clause)
{
	for (int i = 0; i < list_length(target->exprs); i++)
		if (get_pathtarget_sortgroupref(target, i) == clause->tleSortGroupRef)
			return i;
	return -1;
}

List *
gap_varying_order(PlannerInfo *root, List *order)
{
	List *varying = NIL;
	ListCell *cell;

	foreach(cell, order)
		if (make_pathkeys_for_sortclauses(root, list_make1(lfirst(cell)),
										  root->processed_tlist) != NIL)
			varying = lappend(varying, lfirst(cell));
	return varying;
}

bool
gap_find_key(PlannerInfo *root, GapRequest *request)
{
	GapVariate variate;
	ListCell *cell;

	request->order = gap_varying_order(root, request->order);
	request->group_columns = -1;
	foreach(cell, request->order)
	{
		int column = column_of(request->target, lfirst(cell));

		if (column < 0)
			return false;
		if (request->group_columns >= 0 ||
			!gap_is_volatile(root, list_nth(request->target->exprs, column)))
			continue;
		if (!gap_match_key(lfirst(cell), root->processed_tlist, &request->key,
						   &request->operands))
			return false;
		request->key.column = column;
		request->group_columns = foreach_current_index(cell);
	}
	if (request->group_columns < 0)
		return false;

	foreach(cell, request->target->exprs)
		if (foreach_current_index(cell) != request->key.column &&
			gap_is_volatile(root, lfirst(cell)) &&
			!gap_match_variate(lfirst(cell), &variate))
			return false;
	return true;
}

void
gap_add_own_key(PlannerInfo *root, GapRequest *request)
{
	SortGroupClause *clause = makeNode(SortGroupClause);
	ListCell *cell;

	clause->tleSortGroupRef = 1;
	foreach(cell, root->processed_tlist)
		clause->tleSortGroupRef =
			Max(clause->tleSortGroupRef,
				lfirst_node(TargetEntry, cell)->ressortgroupref + 1);
	clause->sortop = Float8LessOperator;

	memset(&request->key, 0, sizeof(GapKeySpec));
	request->key.column = list_length(request->target->exprs);
	request->key.numeric = request->key.ours = true;
	request->group_columns = list_length(request->order);
	request->order = lappend(list_copy(request->order), clause);
	request->target = copy_pathtarget(request->target);
	add_column_to_pathtarget(request->target,
							 (Expr *) makeNullConst(FLOAT8OID, -1, InvalidOid),
							 clause->tleSortGroupRef);
}

static double
estimate_limit(PlannerInfo *root, Node *limit, double otherwise)
{
	Datum value;

	if (limit == NULL ||
		!gap_estimate_argument(root, list_make1(limit), 0, &value))
		return otherwise;
	return Max(0, (double) DatumGetInt64(value));
}

double
gap_estimate_wanted(PlannerInfo *root, const GapRequest *request)
{
	List *limits = list_make2(request->count, request->offset);
	Datum error;
	Datum confidence;
	int64 items;

	if (request->demand != GAP_DEMAND_COUNT)
		return Max(1, estimate_limit(root, request->count, DEFAULT_COUNT) +
						  estimate_limit(root, request->offset, 0));
	if (!gap_estimate_argument(root, limits, 0, &error) ||
		!gap_estimate_argument(root, limits, 1, &confidence) ||
		!gs_is_count_error(DatumGetFloat8(error)) ||
		!gs_is_confidence(DatumGetFloat8(confidence)))
		return DEFAULT_COUNT;
	items = gs_count_items(DatumGetFloat8(error), DatumGetFloat8(confidence));
	return items > 0 ? (double) items : INFINITY;
}

List *
gap_order_lists(const GapRequest *request)
{
	List *columns = NIL;
	List *operators = NIL;
	List *collations = NIL;
	List *nulls_first = NIL;
	List *equalities = NIL;
	ListCell *cell;

	foreach(cell, request->order)
	{
		SortGroupClause *clause = lfirst_node(SortGroupClause, cell);
		int column = column_of(request->target, clause);

		columns = lappend_int(columns, column);
		operators = lappend_oid(operators, clause->sortop);
		collations = lappend_oid(
			collations,
			exprCollation(list_nth(request->target->exprs, column)));
		nulls_first = lappend_int(nulls_first, clause->nulls_first);
		equalities = lappend_oid(equalities, clause->eqop);
	}
	return list_make5(columns, operators, collations, nulls_first, equalities);
}

static List *
request_expressions(const GapRequest *request)
{
	return copyObject(list_concat(
		list_make3(request->count,
				   request->offset != NULL ? request->offset : gap_bigint(0),
				   request->condition != NULL ? (Node *) request->condition
											  : makeBoolConst(true, false)),
		request->operands));
}

/* A count or an operand must not be taken for a column with the same value. */
static List *
scan_columns(PathTarget *target)
{
	List *tlist = make_tlist_from_pathtarget(target);
	ListCell *cell;

	foreach(cell, tlist)
	{
		TargetEntry *entry = lfirst_node(TargetEntry, cell);
		Node *value = (Node *) entry->expr;

		if (!contain_var_clause(value) && !contain_agg_clause(value) &&
			!contain_window_function(value))
			entry->expr = (Expr *) makeNullConst(
				exprType(value), exprTypmod(value), exprCollation(value));
	}
	return tlist;
}

void
gap_describe_request(CustomPath *path, const GapRequest *request,
					 PathTarget *columns, List *private, Node *having)
{
	path->custom_private = list_make4(private, request_expressions(request),
									  scan_columns(columns), having);
}

Plan *
gap_request_plan(CustomPath *path, List *tlist, List *children,
				 const CustomScanMethods *methods)
{
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = list_nth(path->custom_private, PATH_HAVING);
	plan->flags = path->flags;
	plan->custom_scan_tlist = list_nth(path->custom_private, PATH_COLUMNS);
	plan->custom_plans = children;
	plan->custom_private = list_nth(path->custom_private, PATH_PRIVATE);
	plan->custom_exprs = list_nth(path->custom_private, PATH_EXPRESSIONS);
	plan->methods = methods;
	return &plan->scan.plan;
}

/* A uuid is still drawn, as it must not tie with the next. */
PathTarget *
gap_keyless_target(const GapRequest *request)
{
	PathTarget *target = copy_pathtarget(request->target);

	if (request->key.numeric)
	{
		ListCell *key = list_nth_cell(target->exprs, request->key.column);

		lfirst(key) = makeNullConst(exprType(lfirst(key)), -1, InvalidOid);
	}
	return target;
}

/*
 * Is the value from a subquery that the rungs run in another way?  Then a sum
 * of floats or an array_agg may not come out just the same.
 */
static bool
depends_on_plan(PlannerInfo *root, Node *value)
{
	Relids relids =
		bms_intersect(pull_varnos(root, value), root->all_baserels);
	int rti = -1;

	while ((rti = bms_next_member(relids, rti)) >= 0)
	{
		RelOptInfo *rel = find_base_rel(root, rti);

		if (rel->subroot != NULL && bms_is_empty(rel->lateral_relids))
			return true;
	}
	return false;
}

bool
gap_find_identity(PlannerInfo *root, const GapRequest *request,
				  RelOptInfo *table, List **identity)
{
	ListCell *cell;

	*identity = gap_key_positions(root, table, request->target->exprs);
	if (*identity != NIL || request->demand == GAP_DEMAND_COUNT)
		return true;
	foreach(cell, request->target->exprs)
	{
		if (depends_on_plan(root, lfirst(cell)))
			return false;
		if (foreach_current_index(cell) != request->key.column &&
			!gap_is_volatile(root, lfirst(cell)))
			*identity = lappend_int(*identity, foreach_current_index(cell));
	}
	return request->from_scan;
}

bool
gap_is_fixed(PlannerInfo *root, Node *value)
{
	return !gap_is_volatile(root, value) && !contain_var_clause(value);
}

Node *
gap_bigint(int64 value)
{
	return (Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
							  Int64GetDatum(value), false, FLOAT8PASSBYVAL);
}

void
gap_impose_path(RelOptInfo *rel, Path *path)
{
	rel->pathlist = list_make1(path);
	rel->partial_pathlist = NIL;
	set_cheapest(rel);
}

Path *
gap_best_path(RelOptInfo *rel, double fraction)
{
	set_cheapest(rel);
	return get_cheapest_fractional_path(rel, fraction);
}

/*
 * The cost still has to grow with PostgreSQL's.  If it did not, a prepared
 * statement could settle on a generic plan that is far worse to fall back on.
 * As with a sort, it all comes before the first row.
 */
void
gap_cost_like_a_sample(Path *path, const Path *replaced)
{
	Cost cost = replaced->total_cost;

	if (cost > SAMPLE_COST)
		cost = SAMPLE_COST * (1 + log(cost / SAMPLE_COST));
	path->startup_cost = path->total_cost = cost;
	gap_inherit_disabling(path, replaced);
}
