/*
 * calls.c
 *		Knows our functions by their C symbols.
 *
 * Their OIDs and schema differ between databases, and their symbols are the
 * same in every version of the extension's catalog.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/syscache.h"

#include "plan/util/calls.h"
#include "scan/method/method.h"

static const GapCall calls[] = {
	{"gap_filter", GAP_CALL_FILTER, -1, 1},
	{"gap_series", GAP_CALL_SET_FUNCTION, -1, 2},
	{"poisson_series", GAP_CALL_SET_FUNCTION, -1, 2},
	{"sample_series", GAP_CALL_SET_FUNCTION, -1, 2},
	{"bucket_sample", GAP_CALL_SET_FUNCTION, -1, 2},
	{"bucket_draw", GAP_CALL_SET_FUNCTION, -1, 2},
	{"weighted_choice", GAP_CALL_SET_FUNCTION, -1, 2},
	{"poisson_sample", GAP_CALL_SET_FUNCTION, -1, 2},
	{"reservoir_transfn", GAP_CALL_RESERVOIR, 1, 2},
	{"reservoir_merge_transfn", GAP_CALL_MERGE, 2, 3},
	{"weighted_reservoir_transfn", GAP_CALL_WEIGHTED, 2, 3},
	{"proportional_reservoir_transfn", GAP_CALL_WEIGHTED, 2, 3},
	{"approx_count_transfn", GAP_CALL_COUNT, -1, 2},
	{"proportional_threshold_transfn", GAP_CALL_THRESHOLD, 1, 2},
};

const GapCall *
gap_function_call(Oid function)
{
	char *library;
	char *symbol;

	if (function < FirstNormalObjectId)
		return NULL;
	fmgr_symbol(function, &library, &symbol);
	if (library == NULL || strcmp(library, "$libdir/gapsample") != 0)
		return NULL;
	for (Size i = 0; i < lengthof(calls); i++)
		if (strcmp(symbol, calls[i].symbol) == 0)
			return &calls[i];
	return NULL;
}

const GapCall *
gap_aggregate_call(Oid aggregate)
{
	HeapTuple tuple;
	Oid transition;

	if (aggregate < FirstNormalObjectId)
		return NULL;
	tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate));
	if (!HeapTupleIsValid(tuple))
		return NULL;
	transition = ((Form_pg_aggregate) GETSTRUCT(tuple))->aggtransfn;
	ReleaseSysCache(tuple);
	return gap_function_call(transition);
}

bool
gap_is_filter(Node *node)
{
	const GapCall *call =
		is_funcclause(node)
			? gap_function_call(castNode(FuncExpr, node)->funcid)
			: NULL;

	return call != NULL && call->kind == GAP_CALL_FILTER;
}

static bool
filters_walker(Node *node, void *filters)
{
	if (node == NULL)
		return false;
	if (gap_is_filter(node))
		*(List **) filters = lappend(*(List **) filters, node);
	return expression_tree_walker(node, filters_walker, filters);
}

List *
gap_find_filters(Node *node)
{
	List *filters = NIL;

	filters_walker(node, &filters);
	return filters;
}

/* Any seed but a constant may turn out to be NULL. */
static bool
has_constant_seed(const GapCall *call, List *args)
{
	Node *seed;

	if (call->seed_position >= list_length(args))
		return false;
	seed = list_nth(args, call->seed_position);
	if (IsA(seed, TargetEntry))
		seed = (Node *) castNode(TargetEntry, seed)->expr;
	seed = strip_implicit_coercions(seed);
	return IsA(seed, Const) && !castNode(Const, seed)->constisnull;
}

/* NULL unless this very node is a call of ours that takes a sample. */
static const GapCall *
sampling_call(Node *node, List **args)
{
	const GapCall *call = NULL;

	if (IsA(node, FuncExpr))
	{
		call = gap_function_call(castNode(FuncExpr, node)->funcid);
		*args = castNode(FuncExpr, node)->args;
	}
	else if (IsA(node, Aggref))
	{
		call = gap_aggregate_call(castNode(Aggref, node)->aggfnoid);
		*args = castNode(Aggref, node)->args;
	}
	else if (IsA(node, WindowFunc))
	{
		call = gap_aggregate_call(castNode(WindowFunc, node)->winfnoid);
		*args = castNode(WindowFunc, node)->args;
	}
	return call != NULL && call->kind != GAP_CALL_THRESHOLD ? call : NULL;
}

bool
gap_call_samples(Node *node)
{
	List *args;

	return sampling_call(node, &args) != NULL;
}

bool
gap_call_draws(Node *node)
{
	List *args = NIL;
	const GapCall *call = sampling_call(node, &args);

	/* Even with a seed, a filter gives the next answer of a sequence. */
	return call != NULL &&
		   (call->kind == GAP_CALL_FILTER || !has_constant_seed(call, args));
}

static bool
samples_walker(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (gap_call_samples(node) ||
		(IsA(node, TableSampleClause) &&
		 gap_clause_method((TableSampleClause *) node) != NULL))
		return true;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, samples_walker, context,
								 QTW_IGNORE_JOINALIASES);
	return expression_tree_walker(node, samples_walker, context);
}

bool
gap_samples(Node *node)
{
	return samples_walker(node, NULL);
}

static PlannerInfo *
subplan_root(PlannerInfo *root, const SubPlan *subplan)
{
	return list_nth(root->glob->subroots, subplan->plan_id - 1);
}

static bool
draws_walker(Node *node, void *root)
{
	if (node == NULL)
		return false;
	if (gap_call_draws(node))
		return true;
	if (IsA(node, RestrictInfo))
		return draws_walker((Node *) castNode(RestrictInfo, node)->clause,
							root);
	if (IsA(node, RangeTblEntry))
		return range_table_entry_walker((RangeTblEntry *) node, draws_walker,
										root, QTW_IGNORE_JOINALIASES);
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, draws_walker, root, 0);
	if (IsA(node, TableSampleClause) &&
		gap_clause_method((TableSampleClause *) node) != NULL &&
		gap_is_volatile(root, node))
		return true;

	/* One without arguments is kept from drawing again; see draw_once.c. */
	if (IsA(node, SubPlan) && castNode(SubPlan, node)->args != NIL &&
		draws_walker((Node *) subplan_root(root, (SubPlan *) node)->parse,
					 root))
		return true;
	return expression_tree_walker(node, draws_walker, root);
}

bool
gap_draws(PlannerInfo *root, Node *node)
{
	return draws_walker(node, root);
}

/*
 * A subquery that has been planned has Params in the place of its own
 * uncorrelated subqueries.  Those are run again whenever it is.
 */
static bool
is_volatile_subplan(PlannerInfo *root, const SubPlan *subplan)
{
	PlannerInfo *subroot = subplan_root(root, subplan);

	return gap_is_volatile(root, (Node *) subroot->parse) ||
		   gap_is_volatile(root, (Node *) subroot->init_plans);
}

/* What contain_volatile_functions() does not see. */
static bool
hidden_volatility_walker(Node *node, void *root)
{
	if (node == NULL)
		return false;
	if (gap_call_draws(node))
		return true;

	/* To lock rows is a side effect, and SKIP LOCKED a matter of chance. */
	if (IsA(node, Query))
		return castNode(Query, node)->rowMarks != NIL ||
			   query_tree_walker((Query *) node, hidden_volatility_walker,
								 root, 0);
	if (IsA(node, SubPlan) && is_volatile_subplan(root, (SubPlan *) node))
		return true;
	return expression_tree_walker(node, hidden_volatility_walker, root);
}

bool
gap_is_volatile(PlannerInfo *root, Node *node)
{
	return contain_volatile_functions(node) ||
		   hidden_volatility_walker(node, root);
}

bool
gap_is_fixed(PlannerInfo *root, Node *value)
{
	return !gap_is_volatile(root, value) && !contain_var_clause(value) &&
		   !contain_subplans(value);
}
