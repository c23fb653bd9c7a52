/*
 * groups.c
 *		GapGroups: returns one group after another, each in random order.
 *
 * Its first child is PostgreSQL's plan, and the others are sources, each with
 * an index that is in the order of the groups.  It reads a group's entries,
 * draws from them until it has enough rows, and goes on to the next group.
 *
 * It does its work when PostgreSQL's plan would: all at once in place of a
 * Sort, and a group at a time in place of an Incremental Sort.  If the budget
 * runs out, that plan takes over.  The GapCut in it moves the rows of the
 * group that was begun, and this node drops the groups that it has finished.
 * The plan thus reads just what it would have read alone.
 *
 * Below a reservoir there is no key and no sort, and the reservoir draws
 * afresh from a group that was begun.  That is fair only if giving up does not
 * depend on which rows were found.  So within a group, all its matches are
 * charged alike.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "common/report.h"
#include "scan/node/cut.h"
#include "scan/node/explain.h"
#include "scan/node/start.h"
#include "scan/race/group_entries.h"
#include "scan/store/replay.h"

typedef enum Stage
{
	UNSTARTED,
	OPENING,
	BETWEEN_GROUPS,
	READING,
	DRAWING,
	FINISHED,
	FALLEN_BACK,
	RIVAL_ENDED
} Stage;

typedef struct Groups
{
	CustomScanState base;
	GapRowsSpec *spec;
	PlanState *rival;
	PlanState *cut; /* NULL below a reservoir */
	GapKey key;
	GapWanted wanted;
	GapObstacles obstacles;
	GapGrouping grouping;
	GapSources sources;
	GapGroupEntries entries;
	GapDraw draw;
	GapFound *found;
	GapCertainty certainty;
	GsBudget budget;
	bool replaying;
	GapReplay replay;

	Stage stage;
	int64 steps;
	int64 found_in_group;
	int64 found_in_all;
	double owed; /* to the budget, when the group ends */
	double rival_pages;
	double own_pages; /* read before the current call of find_rows() */
	double pages_at_call;
	TupleTableSlot *rival_row; /* fetched, and not yet returned */
	bool past_finished;		   /* has a sorted rival passed our last group? */

	int64 fall_backs; /* for EXPLAIN, over all rescans */
} Groups;

static TupleTableSlot *next_row(CustomScanState *node);

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	Groups *groups = (Groups *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	int forward = gap_forward_only(eflags);
	GapRowsSpec *spec = gap_read_spec(plan);
	PlanState *input = gap_init_child(node, 0, forward);

	groups->spec = spec;
	groups->rival = input;
	if (spec->key.kind != GAP_KEY_NONE)
	{
		groups->cut = outerPlanState(groups->rival);
		Assert(gap_is_node(groups->cut, &gap_cut_methods));
		input = linitial(((CustomScanState *) groups->cut)->custom_ps);
	}
	gap_key_init(&groups->key, &spec->key, node);
	gap_wanted_init(&groups->wanted, node, spec);
	gap_grouping_init(&groups->grouping, spec->sort, spec->group_columns);
	gap_sources_init(&groups->sources, node,
					 list_copy_tail(plan->custom_plans, 1), input, forward);
	gap_group_entries_init(&groups->entries, &groups->sources,
						   &groups->grouping);
	gap_draw_init(&groups->draw, &groups->sources);
	gap_obstacles_init(&groups->obstacles, &node->ss.ps);
	groups->found = gap_found_create(node, gap_read_identity(plan));
	gap_certainty_init(&groups->certainty, input, spec->lazy);
	gs_budget_init(&groups->budget, 1);

	/* That is when the Sort that we replace would keep its rows. */
	groups->replaying = eflags != forward && groups->cut != NULL;
	if (groups->replaying)
		gap_replay_init(&groups->replay, node, next_row, eflags);
}

static bool
is_finished_group(Groups *groups, TupleTableSlot *row)
{
	ExprContext *context = groups->base.ss.ps.ps_ExprContext;
	MemoryContext caller;
	int order;

	if (!groups->entries.has_group || groups->past_finished)
		return false;
	ResetExprContext(context);
	caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	order = gap_compare_groups(&groups->grouping,
							   gap_group_of(&groups->grouping, row),
							   groups->entries.group);
	MemoryContextSwitchTo(caller);
	groups->past_finished = order >= 0 && groups->cut != NULL;
	return order < 0;
}

static TupleTableSlot *
next_from_rival(Groups *groups)
{
	double start = gap_pages_so_far();
	TupleTableSlot *row;

	do
		row = ExecProcNode(groups->rival);
	while (!TupIsNull(row) && is_finished_group(groups, row));
	groups->rival_pages += gap_pages_so_far() - start;
	if (!TupIsNull(row))
		return row;
	groups->stage = RIVAL_ENDED;
	return NULL;
}

/* During find_rows().  PostgreSQL's plan would read them all again. */
static double
pages_read(const Groups *groups)
{
	return groups->own_pages + gap_pages_so_far() - groups->pages_at_call;
}

static void
fall_back(Groups *groups, GapReason reason)
{
	bool begun = groups->stage == DRAWING && groups->draw.covered > 0;

	gap_sources_release(&groups->sources);
	if (groups->cut != NULL)
		gap_cut_take_over(groups->cut, groups->entries.group,
						  begun ? groups->found : NULL, groups->draw.covered);
	if (groups->spec->demand == GAP_DEMAND_LIMIT)
	{
		int64 wanted = gap_rows_wanted(&groups->wanted, true);

		ExecSetTupleBound(wanted < PG_INT64_MAX ? wanted : -1, groups->rival);
	}
	groups->stage = FALLEN_BACK;
	groups->past_finished = false;
	groups->fall_backs++;
	gap_report_fall_back(groups->base.ss.ps.state, reason, pages_read(groups));

	/* A Sort has read everything by the time that it returns a row. */
	if (!groups->spec->lazy)
		groups->rival_row = next_from_rival(groups);
}

static void
start(Groups *groups)
{
	GapReason reason = gap_start_with_key(&groups->obstacles, &groups->key);
	double pages;

	groups->stage = OPENING;
	groups->steps = groups->found_in_all = 0;
	gap_group_entries_start(&groups->entries);
	if (reason == GAP_OK && !gap_sources_start(&groups->sources))
		reason = GAP_REASON_SCAN;
	if (reason != GAP_OK)
	{
		fall_back(groups, reason);
		return;
	}
	gap_certainty_start(&groups->certainty, &groups->sources);
	pages = gap_certain_pages(&groups->certainty);
	gs_budget_learn(&groups->budget, pages / groups->certainty.processes, 1);
}

static void
begin_group(Groups *groups)
{
	gs_budget_charge(&groups->budget, GS_STAKE_ALL,
					 groups->owed + GS_RESTART_TIME);
	groups->owed = 0;
	groups->found_in_group = 0;
	gap_found_end_group(groups->found);
	gap_draw_reset(&groups->draw);
	groups->stage =
		gap_group_entries_next_group(&groups->entries) ? READING : FINISHED;
}

static void
read_entries(Groups *groups)
{
	GapGroupEntries *entries = &groups->entries;
	double start = gap_pages_so_far();

	if (groups->stage == OPENING)
	{
		if (!gap_group_entries_open(entries))
			groups->stage = BETWEEN_GROUPS;
	}
	else if (!gap_group_entries_read(entries))
	{
		gap_draw_begin(&groups->draw, &entries->pool, false);
		groups->stage = DRAWING;
	}
	gs_budget_charge(&groups->budget, GS_STAKE_ALL,
					 gap_pages_so_far() - start);
	gs_budget_learn(&groups->budget, entries->known_pages, 1);
}

/* How many more rows this group, or the whole query, is known to need. */
static int64
rows_missing(Groups *groups, bool has_row)
{
	return gap_rows_wanted(&groups->wanted, has_row) -
		   (groups->spec->demand == GAP_DEMAND_AT_MOST ? groups->found_in_group
													   : groups->found_in_all);
}

/* Returns true if that gives the node above what it is waiting for. */
static bool
try_candidate(Groups *groups)
{
	double start = gap_pages_so_far();
	TupleTableSlot *row;
	double time;
	double charge;

	/* Whether a page is still pinned depends on the last match. */
	if (groups->cut == NULL)
		gap_sources_release(&groups->sources);
	row = gap_draw_try(&groups->draw);
	time = gap_pages_so_far() - start + GS_ROW_TIME;
	charge = groups->cut == NULL && row != NULL ? 1 : time;
	gs_budget_charge(&groups->budget, GS_STAKE_ALL, charge);
	groups->owed += time - charge;
	if (row == NULL)
		return false;

	gap_found_hold(groups->found,
				   gap_key_row_at(&groups->key, row, groups->draw.covered),
				   groups->draw.covered);
	groups->found_in_group++;
	groups->found_in_all++;
	if (rows_missing(groups, true) > 0)
		return false;

	gap_found_release(groups->found);
	if (groups->spec->demand == GAP_DEMAND_OPEN)
		return true;
	groups->stage =
		groups->spec->demand == GAP_DEMAND_LIMIT ? FINISHED : BETWEEN_GROUPS;
	return groups->spec->lazy;
}

static GapReason
find_reason_to_stop(Groups *groups)
{
	if (gap_is_forced_to_fall_back(groups->steps++))
		return GAP_REASON_FORCED;
	if (gs_budget_left(&groups->budget, GS_STAKE_ALL) <= 0)
		return GAP_REASON_BUDGET;
	if (gap_sources_have_many_dead(&groups->sources))
		return GAP_REASON_DEAD_ENTRIES;
	if (groups->stage == DRAWING &&
		(groups->draw.ended || groups->found_in_group >= gap_most_matches()))
		return GAP_REASON_MEMORY;
	return GAP_OK;
}

/* Returns true if the node above can be given some rows now. */
static bool
take_step(Groups *groups)
{
	GapReason reason;

	if (groups->stage == BETWEEN_GROUPS)
		begin_group(groups);
	else if (groups->stage == DRAWING &&
			 gap_draw_remaining(&groups->draw) == 0)
	{
		gap_found_release(groups->found);
		groups->stage = BETWEEN_GROUPS;
		return groups->spec->lazy;
	}
	else if ((reason = find_reason_to_stop(groups)) != GAP_OK)
		fall_back(groups, reason);
	else if (groups->stage != DRAWING)
		read_entries(groups);
	else if (gap_draw_needs_rung(&groups->draw))
		gap_draw_rung(&groups->draw,
					  (double) Max(rows_missing(groups, false), 1));
	else
		return try_candidate(groups);
	return false;
}

static bool
has_fallen_back(const Groups *groups)
{
	return groups->stage == FALLEN_BACK || groups->stage == RIVAL_ENDED;
}

static bool
is_racing(const Groups *groups)
{
	return groups->stage != FINISHED && !has_fallen_back(groups);
}

static void
find_rows(Groups *groups)
{
	bool first = groups->stage == UNSTARTED;

	groups->pages_at_call = gap_pages_so_far();
	if (first)
		start(groups);
	while (is_racing(groups) && !take_step(groups))
		CHECK_FOR_INTERRUPTS();
	gap_sources_release(&groups->sources);

	/* One of the conditions may have called setseed(). */
	if (first && !has_fallen_back(groups) && gap_key_is_seeded(&groups->key))
	{
		gap_found_reset(groups->found);
		gap_group_entries_start(&groups->entries);
		groups->stage = OPENING;
		fall_back(groups, GAP_REASON_SEEDED);
	}
	groups->own_pages = pages_read(groups);
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	Groups *groups = (Groups *) node;
	EState *estate = node->ss.ps.state;
	ScanDirection direction = estate->es_direction;
	TupleTableSlot *row = gap_found_next(groups->found);

	estate->es_direction = ForwardScanDirection;
	while (row == NULL && is_racing(groups))
	{
		find_rows(groups);
		row = gap_found_next(groups->found);
	}
	if (row == NULL && groups->stage == FALLEN_BACK)
	{
		row = groups->rival_row != NULL ? groups->rival_row
										: next_from_rival(groups);
		groups->rival_row = NULL;
	}
	estate->es_direction = direction;
	return row != NULL ? gap_row_as_is(node->ss.ss_ScanTupleSlot, row) : NULL;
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

	gap_found_end(groups->found);
	if (groups->replaying)
		gap_replay_end(&groups->replay);
	gap_end_children(node);
}

static void
rescan(CustomScanState *node)
{
	Groups *groups = (Groups *) node;

	if (groups->replaying && gap_replay_rescan(&groups->replay))
		return;
	if (groups->stage != UNSTARTED)
	{
		gs_budget_charge(&groups->budget, GS_STAKE_ALL, groups->owed);
		gs_budget_settle(&groups->budget, groups->rival_pages);
		gap_certainty_rescan(&groups->certainty, node->ss.ps.chgParam);
	}
	groups->stage = UNSTARTED;
	groups->owed = groups->rival_pages = groups->own_pages = 0;
	groups->rival_row = NULL;
	gap_found_reset(groups->found);
	gap_wanted_forget(&groups->wanted);
	gap_obstacles_rescan(&groups->obstacles);
	gap_sources_rescan(&groups->sources, node->ss.ps.chgParam);
	gap_rescan_child(node, groups->rival);
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	if (explain->analyze)
		gap_explain_fall_backs(((Groups *) node)->fall_backs, explain);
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
