/*
 * shared_arguments.c
 *		Tells when the scans of a clause begin another round.
 *
 * Each scan has a copy of the arguments, and is restarted only when its turn
 * comes, if at all.  Nothing tells it whether its siblings have been restarted
 * for the same outer row.  A new round has begun if a value that the arguments
 * take from outside has changed, or if a scan starts for the second time.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "scan/method/shared_arguments.h"

typedef struct OuterValue
{
	int id;
	int16 typlen;
	bool typbyval;
	NullableDatum last;
} OuterValue;

struct GapSharedArguments
{
	uint64 round;
	MemoryContext values_context;
	List *outer_values;
};

typedef struct Search
{
	const PlannedStmt *statement;
	Bitmapset *ids;
} Search;

static bool
find_parameters(Node *node, void *context)
{
	Search *search = context;

	if (node == NULL)
		return false;
	if (IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXEC)
		search->ids =
			bms_add_member(search->ids, castNode(Param, node)->paramid);
	if (IsA(node, SubPlan))
	{
		SubPlan *subplan = (SubPlan *) node;
		Plan *plan = exec_subplan_get_plan(search->statement, subplan);
		ListCell *cell;

		/* Its own inputs and outputs are set anew by each evaluation. */
		search->ids = bms_add_members(search->ids, plan->extParam);
		expression_tree_walker(node, find_parameters, context);
		foreach(cell, list_concat_copy(subplan->parParam, subplan->paramIds))
			search->ids = bms_del_member(search->ids, lfirst_int(cell));
		return false;
	}
	return expression_tree_walker(node, find_parameters, context);
}

GapSharedArguments *
gap_shared_arguments_create(SampleScanState *node)
{
	GapSharedArguments *shared = palloc0(sizeof(GapSharedArguments));
	Search search = {node->ss.ps.state->es_plannedstmt, NULL};
	int id = -1;

	find_parameters((Node *) ((SampleScan *) node->ss.ps.plan)->tablesample,
					&search);
	while ((id = bms_next_member(search.ids, id)) >= 0)
	{
		Oid type = list_nth_oid(search.statement->paramExecTypes, id);
		OuterValue *value;

		if (!OidIsValid(type))
			continue;
		value = palloc0(sizeof(OuterValue));
		value->id = id;
		get_typlenbyval(type, &value->typlen, &value->typbyval);
		shared->outer_values = lappend(shared->outer_values, value);
	}
	if (shared->outer_values != NIL)
		shared->values_context = AllocSetContextCreate(
			CurrentMemoryContext, "GAP_ROWS arguments", ALLOCSET_SMALL_SIZES);
	return shared;
}

/* A subquery that has yet to be run counts as NULL. */
static NullableDatum
current_value(SampleScanState *node, const OuterValue *value)
{
	ParamExecData *param = &node->ss.ps.state->es_param_exec_vals[value->id];

	return (NullableDatum){param->value,
						   param->isnull || param->execPlan != NULL};
}

bool
gap_shared_arguments_are_due(GapSharedArguments *shared, SampleScanState *node,
							 uint64 *round)
{
	ListCell *cell;

	if (shared->round == 0 ||
		(*round == shared->round && shared->outer_values != NIL))
		return true;
	foreach(cell, shared->outer_values)
	{
		OuterValue *value = lfirst(cell);
		NullableDatum now = current_value(node, value);

		if (now.isnull != value->last.isnull ||
			(!now.isnull && !datum_image_eq(now.value, value->last.value,
											value->typbyval, value->typlen)))
			return true;
	}
	*round = shared->round;
	return false;
}

void
gap_shared_arguments_evaluated(GapSharedArguments *shared,
							   SampleScanState *node, uint64 *round)
{
	MemoryContext caller;
	ListCell *cell;

	*round = ++shared->round;
	if (shared->outer_values == NIL)
		return;

	MemoryContextReset(shared->values_context);
	caller = MemoryContextSwitchTo(shared->values_context);
	foreach(cell, shared->outer_values)
	{
		OuterValue *value = lfirst(cell);

		value->last = current_value(node, value);
		if (!value->last.isnull)
			value->last.value =
				datumCopy(value->last.value, value->typbyval, value->typlen);
	}
	MemoryContextSwitchTo(caller);
}
