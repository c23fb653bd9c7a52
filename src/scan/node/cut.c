/*
 * cut.c
 *		A custom scan that drops the rows that a sort by groups can do without.
 *
 * It goes by the keys that PostgreSQL's plan has drawn, and keeps the rows'
 * order.  So the result is PostgreSQL's very own, after setseed() too.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/store/group_cutoffs.h"
#include "scan/node/nodes.h"
#include "scan/node/shuffle.h"

/* A full table is given up if it drops fewer than a tenth of so many rows. */
#define TRIAL_ROWS 65536

typedef struct Cut
{
	CustomScanState base;
	GapGroupsSpec spec;
	PlanState *child;
	List *limits;
	List *operands;
	ExprState *condition;
	int *columns;
	GapGroupValues group; /* of the last row */
	GapCutoffs *cutoffs;
	const GapProgress *progress;

	bool started;
	bool cutting;
	GsScale scale;
	int64 wanted;
	int tried;
	int dropped;
} Cut;

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	Cut *cut = (Cut *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	List *order = list_nth(plan->custom_private, GAP_GROUPS_ORDER);

	gap_read_spec(node, &cut->spec, sizeof(GapGroupsSpec));
	cut->child = gap_init_child(node, 0, eflags);
	cut->limits = gap_init_limits(node);
	cut->operands = gap_scale_operands(node, &cut->spec.key.scale);
	cut->condition = gap_init_condition(node, GAP_SHUFFLE_CONDITION);
	cut->group = gap_new_group_values(cut->spec.group_columns);
	cut->columns = palloc(cut->spec.group_columns * sizeof(int));
	for (int i = 0; i < cut->spec.group_columns; i++)
		cut->columns[i] = gap_order_int(order, GAP_ORDER_COLUMNS, i);
	if (cut->spec.cuts)
		cut->cutoffs =
			gap_cutoffs_create(node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
							   order, cut->spec.group_columns);

	/* Our parent may get the child's slot or ours. */
	node->ss.ps.resultopsset = true;
	node->ss.ps.resultopsfixed = false;
}

void
gap_cut_resume(PlanState *node, const GapProgress *progress)
{
	((Cut *) node)->progress = progress;
}

static GapGroupValues
group_of(Cut *cut, TupleTableSlot *row)
{
	for (int i = 0; i < cut->spec.group_columns; i++)
		cut->group.values[i] =
			slot_getattr(row, cut->columns[i] + 1, &cut->group.nulls[i]);
	return cut->group;
}

static TupleTableSlot *
next_from_child(void *feed)
{
	TupleTableSlot *row = ExecProcNode(((Cut *) feed)->child);

	return TupIsNull(row) ? NULL : row;
}

/* The next row that a GapGroups has not dealt with. */
static TupleTableSlot *
next_left_over(Cut *cut)
{
	const GapProgress *progress = cut->progress;
	const GapKeySpec *key = &cut->spec.key;
	TupleTableSlot *row;
	int place = -1;

	while (place < 0)
	{
		row =
			gap_returned_next_other(progress->returned, next_from_child, cut);
		if (row == NULL)
			return NULL;
		place =
			gap_compare_groups(progress, group_of(cut, row), progress->group);
	}
	if (place > 0 || !key->numeric || progress->covered == 0)
		return row;
	return gap_row_with(cut->base.ss.ss_ScanTupleSlot, row, key->column,
						gs_scale_beyond(cut->scale, key->descending,
										progress->covered,
										gap_drawn_key(key, row)));
}

static bool
is_admitted(Cut *cut, TupleTableSlot *row)
{
	double key = gap_drawn_key(&cut->spec.key, row);
	bool admitted;

	if (unlikely(cut->wanted == 0))
		cut->wanted = gap_rows_wanted(&cut->base.ss.ps, cut->spec.demand,
									  cut->limits, true);
	admitted = gap_cutoffs_admit(cut->cutoffs, group_of(cut, row), cut->wanted,
								 cut->spec.key.descending ? -key : key);
	cut->dropped += !admitted;
	if (++cut->tried == TRIAL_ROWS)
	{
		cut->cutting = !gap_cutoffs_are_full(cut->cutoffs) ||
					   cut->dropped >= TRIAL_ROWS / 10;
		cut->tried = cut->dropped = 0;
	}
	return admitted;
}

static bool
passes(Cut *cut, TupleTableSlot *row)
{
	ExprContext *context = cut->base.ss.ps.ps_ExprContext;
	MemoryContext caller;
	bool admitted;

	ResetExprContext(context);
	if (cut->condition != NULL)
	{
		context->ecxt_scantuple =
			gap_row_as_is(cut->base.ss.ss_ScanTupleSlot, row);
		return ExecQual(cut->condition, context);
	}
	if (!cut->cutting)
		return true;
	caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	admitted = is_admitted(cut, row);
	MemoryContextSwitchTo(caller);
	return admitted;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Cut *cut = (Cut *) node;

	if (unlikely(!cut->started))
	{
		cut->started = true;
		cut->scale =
			gap_evaluate_scale(node, &cut->spec.key.scale, cut->operands);
		cut->cutting = cut->spec.cuts && gs_scale_is_linear(cut->scale);
		cut->wanted = cut->tried = cut->dropped = 0;
	}
	for (;;)
	{
		TupleTableSlot *row =
			cut->progress != NULL ? next_left_over(cut) : next_from_child(cut);

		if (row == NULL || passes(cut, row))
			return row;
	}
}

static void
rescan(CustomScanState *node)
{
	Cut *cut = (Cut *) node;

	cut->started = false;
	if (cut->cutoffs != NULL)
		gap_cutoffs_reset(cut->cutoffs);
	gap_rescan_child(node, cut->child);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_CUT_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = gap_end_children,
	.ReScanCustomScan = rescan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(Cut), &exec_methods);
}

const CustomScanMethods gap_cut_methods = {
	.CustomName = GAP_CUT_NAME,
	.CreateCustomScanState = create_state,
};
