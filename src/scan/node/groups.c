/*
 * groups.c
 *		A custom scan that returns one group after another, in random order.
 *
 * It draws from each group's index entries for as long as that has cost only a
 * share of what PostgreSQL's plan is certain to read.  Then that plan takes
 * over, and the GapCut in it leaves out what has been returned.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/heap/entries.h"
#include "scan/heap/heap_page.h"
#include "scan/node/explain.h"
#include "scan/race/group_entries.h"
#include "scan/node/nodes.h"
#include "scan/store/replay.h"
#include "scan/race/work.h"

/* Falling back is quicker than PostgreSQL's plan, but reads the same pages. */
#define SHARE 0.4

typedef enum Stage
{
	UNSTARTED,
	OPENING,
	BETWEEN_GROUPS,
	READING,
	DRAWING,
	FINISHED,
	FALLEN_BACK
} Stage;

typedef struct Groups
{
	CustomScanState base;
	GapGroupsSpec spec;
	PlanState *rival;
	PlanState *cut;
	List *limits;
	List *operands;
	GapProgress progress;
	GapGroupEntries entries;
	GapCertainty certainty;
	bool replaying;
	GapReplay replay;

	Stage stage;
	GsScale scale;
	int64 wanted; /* 0 until it is known */
	int64 returned_in_group;
	double certain; /* of the rival's pages */
	double credit;	/* carries over from one scan to the next */
	double spent;
	double charged; /* what the budget takes that to be */
	double rival_pages;

	/* For EXPLAIN, over all rescans. */
	int64 entries_read;
	int64 fetches;
	int64 fall_backs;
} Groups;

static TupleTableSlot *next_row(CustomScanState *node);

static void
init_progress(Groups *groups, List *private)
{
	GapProgress *progress = &groups->progress;
	List *order = list_nth(private, GAP_GROUPS_ORDER);

	progress->columns = groups->spec.group_columns;
	progress->group = gap_new_group_values(progress->columns);
	progress->order = palloc0(progress->columns * sizeof(SortSupportData));
	for (int i = 0; i < progress->columns; i++)
	{
		SortSupport column = &progress->order[i];

		column->ssup_cxt = CurrentMemoryContext;
		column->ssup_collation = gap_order_oid(order, GAP_ORDER_COLLATIONS, i);
		column->ssup_nulls_first =
			gap_order_int(order, GAP_ORDER_NULLS_FIRST, i);
		PrepareSortSupportFromOrderingOp(
			gap_order_oid(order, GAP_ORDER_OPERATORS, i), column);
	}
	progress->returned = gap_returned_create(
		groups->base.ss.ss_ScanTupleSlot->tts_tupleDescriptor,
		list_nth(private, GAP_GROUPS_IDENTITY));
}

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	Groups *groups = (Groups *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;

	gap_read_spec(node, &groups->spec, sizeof(GapGroupsSpec));
	for (int i = 0; i < list_length(plan->custom_plans); i++)
		gap_init_child(node, i, gap_forward_only(eflags));
	groups->rival = groups->cut = linitial(node->custom_ps);
	while (!gap_is_node(groups->cut, &gap_cut_methods))
		groups->cut = outerPlanState(groups->cut);
	groups->limits = gap_init_limits(node);
	groups->operands = gap_scale_operands(node, &groups->spec.key.scale);
	groups->credit = GS_FREE_PAGES;

	init_progress(groups, plan->custom_private);
	gap_group_entries_init(&groups->entries, &groups->progress,
						   list_copy_tail(node->custom_ps, 1),
						   list_nth(plan->custom_private, GAP_GROUPS_INDEXES));
	gap_certainty_init(&groups->certainty,
					   linitial(((CustomScanState *) groups->cut)->custom_ps));
	groups->certainty.may_stop = IsA(groups->rival, IncrementalSortState);

	/* That is when the Sort that we replace would keep its rows. */
	groups->replaying =
		eflags != gap_forward_only(eflags) && groups->spec.key.column >= 0;
	if (groups->replaying)
		gap_replay_init(&groups->replay, node, next_row, eflags);
}

static void
fall_back(Groups *groups)
{
	gap_cut_resume(groups->cut,
				   groups->entries.has_group ? &groups->progress : NULL);
	if (groups->spec.demand == GAP_DEMAND_LIMIT)
	{
		int64 wanted = gap_rows_wanted(
			&groups->base.ss.ps, groups->spec.demand, groups->limits, true);

		ExecSetTupleBound(wanted < PG_INT64_MAX ? wanted : -1, groups->rival);
	}
	groups->stage = FALLEN_BACK;
	groups->fall_backs++;
}

static void
start_groups(Groups *groups)
{
	const GapKeySpec *key = &groups->spec.key;

	groups->stage = OPENING;
	groups->wanted = 0;
	groups->spent = groups->charged = groups->rival_pages = 0;
	groups->scale =
		gap_evaluate_scale(&groups->base, &key->scale, groups->operands);
	groups->certain = gap_certain_pages(&groups->certainty) /
					  groups->certainty.most_processes;
	groups->entries_read += groups->entries.count;
	gap_returned_reset(groups->progress.returned);
	gap_group_entries_start(&groups->entries);
	if (gap_must_be_plain(&groups->base, key) ||
		!gs_scale_is_linear(groups->scale))
		fall_back(groups);
}

static double
known_pages(const Groups *groups)
{
	return Max(groups->certain, groups->entries.vouched_pages);
}

static bool
must_give_up(const Groups *groups)
{
	/*
	 * Falling back any later would read groups that the rival never
	 * reaches.
	 */
	if (groups->certainty.may_stop && groups->spec.key.column >= 0 &&
		gap_returned_are_many(groups->progress.returned))
		return true;
	return groups->charged >= groups->credit + SHARE * known_pages(groups) ||
		   gap_too_many_dead(groups->entries.dead, groups->entries.live);
}

static TupleTableSlot *
take_row(Groups *groups, TupleTableSlot *row)
{
	const GapKeySpec *key = &groups->spec.key;
	TupleTableSlot *slot = groups->base.ss.ss_ScanTupleSlot;

	gap_row_at(slot, row, key, groups->scale, groups->progress.covered);
	if (groups->wanted == 0)
		groups->wanted = gap_rows_wanted(
			&groups->base.ss.ps, groups->spec.demand, groups->limits, true);
	if (++groups->returned_in_group == groups->wanted &&
		groups->spec.demand == GAP_DEMAND_AT_MOST)
		groups->stage = BETWEEN_GROUPS;
	else
		gap_returned_add(groups->progress.returned, slot);
	return slot;
}

static TupleTableSlot *
draw(Groups *groups)
{
	GapGroupEntries *entries = &groups->entries;
	TupleTableSlot *row;

	if (entries->held_count == 0 && entries->last_key == 1)
		groups->stage = BETWEEN_GROUPS;
	else if (entries->held_count == 0)
	{
		groups->progress.covered = entries->last_key;
		fall_back(groups);
	}
	else if (must_give_up(groups))
		fall_back(groups);
	else
	{
		groups->fetches++;
		if ((row = gap_group_entries_try(entries)) != NULL)
			return take_row(groups, row);
	}
	return NULL;
}

static void
prepare(Groups *groups)
{
	GapGroupEntries *entries = &groups->entries;

	if (groups->stage == BETWEEN_GROUPS)
	{
		gap_returned_reset(groups->progress.returned);
		groups->returned_in_group = 0;
		groups->stage =
			gap_group_entries_next_group(entries) ? READING : FINISHED;
	}
	else if (must_give_up(groups))
		fall_back(groups);
	else if (groups->stage == OPENING && !gap_group_entries_open(entries))
		groups->stage = BETWEEN_GROUPS;
	else if (groups->stage == READING && !gap_group_entries_read(entries))
		groups->stage = DRAWING;
}

/*
 * A reservoir draws afresh from a group that is left half done.  That is fair
 * only if giving up does not depend on which rows were found, so within a
 * group all its fetches are charged alike.
 */
static TupleTableSlot *
take_step(Groups *groups)
{
	bool drawing = groups->stage == DRAWING;
	double start = gap_pages_so_far();
	TupleTableSlot *row = NULL;

	CHECK_FOR_INTERRUPTS();
	if (drawing)
		row = draw(groups);
	else
		prepare(groups);
	groups->spent += gap_pages_so_far() - start;
	groups->charged = drawing && groups->spec.key.column < 0
						  ? groups->charged + 1
						  : groups->spent;
	return row;
}

static TupleTableSlot *
next_from_rival(Groups *groups)
{
	double start = gap_pages_so_far();
	TupleTableSlot *row = ExecProcNode(groups->rival);

	groups->rival_pages += gap_pages_so_far() - start;
	return TupIsNull(row)
			   ? NULL
			   : gap_row_as_is(groups->base.ss.ss_ScanTupleSlot, row);
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	Groups *groups = (Groups *) node;
	EState *estate = node->ss.ps.state;
	ScanDirection direction = estate->es_direction;
	TupleTableSlot *row = NULL;

	if (groups->stage == UNSTARTED)
		start_groups(groups);
	estate->es_direction = ForwardScanDirection;
	while (row == NULL && groups->stage < FINISHED)
		row = take_step(groups);
	if (groups->stage == FALLEN_BACK)
		row = next_from_rival(groups);
	estate->es_direction = direction;
	return row;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Groups *groups = (Groups *) node;

	return groups->replaying ? gap_replay_next(&groups->replay)
							 : next_row(node);
}

static void
end_scan(CustomScanState *node)
{
	Groups *groups = (Groups *) node;

	gap_returned_reset(groups->progress.returned);
	gap_group_entries_end(&groups->entries);
	if (groups->replaying)
		gap_replay_end(&groups->replay);
	gap_end_children(node);
}

/* After a run of losses, PostgreSQL's plan has to earn us another try. */
static void
rescan(CustomScanState *node)
{
	Groups *groups = (Groups *) node;

	if (groups->replaying && gap_replay_rescan(&groups->replay))
		return;
	if (groups->stage != UNSTARTED)
	{
		double earned = groups->stage == FALLEN_BACK
							? GS_SHARE * groups->rival_pages
							: known_pages(groups);

		groups->credit =
			Min(groups->credit + earned - groups->spent, GS_FREE_PAGES);
	}
	groups->stage = UNSTARTED;
	gap_rescan_child(node, groups->rival);
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	Groups *groups = (Groups *) node;

	if (!explain->analyze)
		return;
	gap_explain_entries(groups->entries_read + groups->entries.count,
						groups->fetches, explain);
	gap_explain_fall_backs(groups->fall_backs, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_GROUPS_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.ExplainCustomScan = explain_scan,
};

static Node *
create_state(CustomScan *plan pg_attribute_unused())
{
	return gap_node_state(sizeof(Groups), &exec_methods);
}

const CustomScanMethods gap_groups_methods = {
	.CustomName = GAP_GROUPS_NAME,
	.CreateCustomScanState = create_state,
};
