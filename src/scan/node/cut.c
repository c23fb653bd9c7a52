/*
 * cut.c
 *		GapCut: drops the rows that a sort by groups can do without.
 *
 * It goes by the keys that PostgreSQL's plan has drawn, and keeps the rows'
 * order.  So the result is PostgreSQL's very own, after setseed() too.  Below
 * a Gather, it drops the rows that fail an aggregate's FILTER instead.
 */
#include "postgres.h"

#include "scan/node/cut.h"
#include "scan/node/nodes.h"
#include "scan/node/start.h"
#include "scan/store/group_cutoffs.h"

/* A full table is given up if it drops fewer than a tenth of so many rows. */
#define TRIAL_ROWS 65536

typedef struct Cut
{
	CustomScanState base;
	GapRowsSpec *spec;
	PlanState *child;
	GapKey key;
	GapWanted wanted;
	GapGrouping grouping;
	GapCutoffs *cutoffs;

	bool started;
	bool cutting;
	int tried;
	int dropped;

	/* The group that a GapGroups has begun, if "found" is set. */
	GapGroupValues begun;
	GapFound *found;
	double covered;
} Cut;

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	Cut *cut = (Cut *) node;

	cut->spec = gap_read_spec((CustomScan *) node->ss.ps.plan);
	cut->child = gap_init_child(node, 0, eflags);
	gap_key_init(&cut->key, &cut->spec->key, node);
	gap_wanted_init(&cut->wanted, node, cut->spec);
	gap_grouping_init(&cut->grouping, cut->spec->sort,
					  cut->spec->group_columns);
	if (cut->spec->cuts)
		cut->cutoffs = gap_cutoffs_create(
			node->ss.ss_ScanTupleSlot->tts_tupleDescriptor, &cut->grouping);

	/* Our parent may get the child's slot or ours. */
	node->ss.ps.resultopsset = true;
	node->ss.ps.resultopsfixed = false;
}

void
gap_cut_take_over(PlanState *node, GapGroupValues group, GapFound *found,
				  double covered)
{
	Cut *cut = (Cut *) node;

	cut->begun = group;
	cut->found = found;
	cut->covered = covered;
}

static bool
is_admitted(Cut *cut, GapGroupValues group, double place)
{
	bool admitted = gap_cutoffs_admit(
		cut->cutoffs, group, gap_rows_wanted(&cut->wanted, true), place);

	cut->dropped += !admitted;
	if (++cut->tried == TRIAL_ROWS)
	{
		cut->cutting = !gap_cutoffs_are_full(cut->cutoffs) ||
					   cut->dropped >= TRIAL_ROWS / 10;
		cut->tried = cut->dropped = 0;
	}
	return admitted;
}

/* The row as the sort is to have it, or NULL. */
static TupleTableSlot *
judge(Cut *cut, TupleTableSlot *row)
{
	GapGroupValues group = gap_group_of(&cut->grouping, row);
	double place = gap_key_place(&cut->key, row);
	bool moves = cut->found != NULL &&
				 gap_compare_groups(&cut->grouping, group, cut->begun) == 0;

	if (moves && !gap_found_move(cut->found, row, cut->covered, &place))
		return NULL;
	if (cut->cutting && !is_admitted(cut, group, place))
		return NULL;
	return moves ? gap_key_row_at(&cut->key, row, place) : row;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Cut *cut = (Cut *) node;
	ExprContext *context = node->ss.ps.ps_ExprContext;

	if (unlikely(!cut->started))
	{
		cut->started = true;
		cut->cutting = gap_key_start(&cut->key) && cut->spec->cuts;
		cut->tried = cut->dropped = 0;
	}
	for (;;)
	{
		TupleTableSlot *row = ExecProcNode(cut->child);
		MemoryContext caller;

		if (TupIsNull(row))
			return NULL;
		if (!gap_row_passes(row, cut->spec->filter_column))
			continue;
		if (!cut->cutting && cut->found == NULL)
			return row;

		ResetExprContext(context);
		caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
		row = judge(cut, row);
		MemoryContextSwitchTo(caller);
		if (row != NULL)
			return row;
	}
}

static void
rescan(CustomScanState *node)
{
	Cut *cut = (Cut *) node;

	cut->started = false;
	gap_wanted_forget(&cut->wanted);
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
