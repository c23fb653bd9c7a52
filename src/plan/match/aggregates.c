/*
 * aggregates.c
 *		A reservoir needs just k rows, and a count can be estimated from m.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_operator.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"

#include "common/settings.h"
#include "core/count.h"
#include "plan/match/aggregates.h"
#include "plan/match/driver.h"
#include "plan/match/random_order.h"
#include "plan/util/calls.h"
#include "plan/util/compat.h"

/* Returns its position. */
static int
add_column(GapRequest *request, Expr *value, Index sortgroupref)
{
	add_column_to_pathtarget(request->target, value, sortgroupref);
	return list_length(request->target->exprs) - 1;
}

/* As a column, FILTER is evaluated after every condition. */
static void
add_filter(GapRequest *request, const Aggref *aggregate)
{
	if (aggregate->aggfilter != NULL)
		request->filter_column = add_column(request, aggregate->aggfilter, 0);
}

/* Adds a column for a key that the query does not have, and orders by it. */
static void
add_own_key(PlannerInfo *root, GapRequest *request)
{
	SortGroupClause *clause = makeNode(SortGroupClause);
	ListCell *cell;

	clause->tleSortGroupRef = 1;
	foreach(cell, root->processed_tlist)
		clause->tleSortGroupRef =
			Max(clause->tleSortGroupRef,
				lfirst_node(TargetEntry, cell)->ressortgroupref + 1);
	clause->sortop = Float8LessOperator;

	request->order = list_make1(clause);
	request->key.kind = GAP_KEY_OURS;
	request->key.column =
		add_column(request, (Expr *) makeNullConst(FLOAT8OID, -1, InvalidOid),
				   clause->tleSortGroupRef);
}

static GapReason
match_groups(PlannerInfo *root, GapRequest *request, const Aggref *aggregate)
{
	List *clauses = gap_group_clauses(root);

	if (aggregate->aggfilter != NULL || !grouping_is_sortable(clauses))
		return GAP_REASON_SHAPE;
	request->order = gap_varying_order(root, clauses);
	request->group_columns = list_length(request->order);
	request->key.kind = GAP_KEY_NONE;
	request->key.column = GAP_NO_COLUMN;
	return request->order != NIL ? GAP_OK : GAP_REASON_SHAPE;
}

/* Would it have the same law if it were given only the rows that it keeps? */
static GapReason
match_reservoir(PlannerInfo *root, GapRequest *request, Aggref *aggregate)
{
	List *args = get_tlist_exprs(aggregate->args, false);
	Node *value = linitial(args);

	if (list_length(args) > 3)
		return GAP_REASON_SHAPE;
	if (list_length(args) == 3 && !gap_is_null_constant(lthird(args)))
		return GAP_REASON_SEEDED;

	/* A NULL array is an error in any row, not just in one that is chosen. */
	if (type_is_array(exprType(value)) && !IsA(value, ArrayExpr))
		return GAP_REASON_SHAPE;

	request->form = GAP_FORM_RESERVOIR;
	request->demand = GAP_DEMAND_AT_MOST;
	request->count = lsecond(args);
	request->target =
		copy_pathtarget(request->input->cheapest_total_path->pathtarget);
	if (gap_is_volatile(root, value) || !gap_is_fixed(root, request->count) ||
		gap_is_volatile(root, (Node *) request->target->exprs))
		return GAP_REASON_VOLATILE;
	if (root->parse->groupClause != NIL)
		return match_groups(root, request, aggregate);

	/* The aggregate above applies its FILTER once more. */
	if (contain_subplans((Node *) aggregate->aggfilter))
		return GAP_REASON_SUBQUERY;
	add_filter(request, aggregate);
	add_own_key(root, request);
	return GAP_OK;
}

static GapReason
match_count(PlannerInfo *root, GapRequest *request, Aggref *aggregate)
{
	List *args = get_tlist_exprs(aggregate->args, false);

	if (root->parse->groupClause != NIL)
		return GAP_REASON_SHAPE;

	request->form = GAP_FORM_COUNT;
	request->aggregate = aggregate;
	request->error = linitial(args);
	request->confidence =
		list_length(args) > 1
			? lsecond(args)
			: makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
						Float8GetDatum(GS_DEFAULT_CONFIDENCE), false,
						FLOAT8PASSBYVAL);
	if (!gap_is_fixed(root, request->error) ||
		!gap_is_fixed(root, request->confidence))
		return GAP_REASON_VOLATILE;

	request->key.column = GAP_NO_COLUMN;
	request->target = create_empty_pathtarget();
	add_filter(request, aggregate);
	return GAP_OK;
}

/* The first of the query's aggregates that could skip pages, or NULL. */
static Aggref *
find_aggregate(PlannerInfo *root, GapCallKind *kind)
{
	ListCell *cell;

	foreach(cell, root->agginfos)
	{
		Aggref *aggregate = gap_aggref_of(lfirst(cell));
		const GapCall *call = gap_aggregate_call(aggregate->aggfnoid);

		if (call != NULL &&
			(call->kind == GAP_CALL_COUNT || call->kind == GAP_CALL_RESERVOIR))
		{
			*kind = call->kind;
			return aggregate;
		}
	}
	return NULL;
}

GapReason
gap_match_aggregate(PlannerInfo *root, GapRequest *request)
{
	GapCallKind kind;
	Aggref *aggregate = find_aggregate(root, &kind);
	GapReason reason;

	/* Each partition of a partitionwise aggregate comes here too. */
	if (aggregate == NULL || IS_OTHER_REL(request->input))
		return GAP_NOT_ASKED;
	if (!gapsample_enable_skipping)
		return GAP_REASON_SKIPPING_OFF;
	if (list_length(root->agginfos) > 1 || root->parse->groupingSets != NIL)
		return GAP_REASON_SHAPE;
	if (aggregate->aggorder != NIL || aggregate->aggdistinct != NIL)
		return GAP_REASON_SHAPE;
	if (!gap_can_explain_columns(root))
		return GAP_REASON_SHAPE;
	if (gap_is_volatile(root, (Node *) aggregate->aggfilter))
		return GAP_REASON_VOLATILE;

	/* It would fall back, and lose any partial aggregates. */
	if (IsolationIsSerializable())
		return GAP_REASON_SERIALIZABLE;

	reason = kind == GAP_CALL_COUNT
				 ? match_count(root, request, aggregate)
				 : match_reservoir(root, request, aggregate);
	if (reason != GAP_OK)
		return reason;
	gap_find_driver(root, request);

	/* A grouped reservoir never looks for a row again. */
	if (request->key.kind == GAP_KEY_NONE)
		request->identity = NIL;
	return request->no_table;
}
