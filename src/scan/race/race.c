/*
 * race.c
 *		Takes turns between candidates, index entries and PostgreSQL's plan.
 *
 * At first the candidates are the table's slots.  If an index serves the
 * conditions, its entries are read meanwhile.  With many matches the slots
 * win first.  With few the entries run out first, and become the candidates.
 *
 * core/budget.h says what may be spent.  When that is used up, there are two
 * ways to learn that PostgreSQL's plan has more to do: reading its index's
 * entries, and running it for a while.  When neither helps, the race is lost.
 *
 * Every decision here goes by the candidates that have been tried, and by
 * nothing about those still waiting.  core/order.h says why that matters.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "common/settings.h"
#include "scan/race/race.h"
#include "scan/store/rows.h"

void
gap_race_init(GapRace *race, PlanState *joins, const CustomScanMethods *leaf,
			  PlanState *rival, bool rival_has_our_rows, int filter_column,
			  int eflags)
{
	CustomScanState *parent;

	*race = (GapRace){.filter_column = filter_column, .step_limit = -1};
	gs_budget_init(&race->budget, 1);
	gap_joins_init(&race->joins, joins, leaf);
	parent = &race->joins.leaf->base;
	gap_sources_init(&race->sources, parent,
					 ((CustomScan *) parent->ss.ps.plan)->custom_plans, rival,
					 eflags);
	gap_entry_turns_init(&race->entries, &race->sources);
	gap_draw_init(&race->draw, &race->sources);
	gap_rival_init(&race->rival, rival, rival_has_our_rows,
				   rival_has_our_rows ? filter_column : GAP_NO_COLUMN);
	gap_certainty_init(&race->certainty, rival, false);
}

void
gap_race_end(GapRace *race)
{
	gap_rival_end(&race->rival);
}

double
gap_race_pages(const GapRace *race)
{
	return race->pages_before + race->budget.spent + race->owed;
}

/* A sweep uses the entries, and the rival goes on from where it was. */
double
gap_race_wasted_pages(const GapRace *race)
{
	return race->pages - race->rival.pages -
		   (race->stage == GAP_RACE_SWEEPING ? race->entry_pages : 0);
}

void
gap_race_rescan(GapRace *race, Bitmapset *changed)
{
	/* A node is rescanned before it has run, too. */
	if (race->stage != GAP_RACE_UNSTARTED)
	{
		race->pages_before = gap_race_pages(race);
		gs_budget_charge(&race->budget, GS_STAKE_BLIND, race->owed);
		gs_budget_settle(&race->budget, race->done + race->rival.pages);
		gap_certainty_rescan(&race->certainty, changed);
	}
	race->stage = GAP_RACE_UNSTARTED;
	race->found = race->owed = race->done = 0;
	race->pages = race->entry_pages = 0;
	race->steps = 0;
	gap_draw_reset(&race->draw);
	gap_rival_reset(&race->rival);
	gap_sources_rescan(&race->sources, changed);
}

void
gap_race_pause(GapRace *race)
{
	gap_sources_release(&race->sources);
}

/*
 * May the entries, in table order, take the place of PostgreSQL's plan?  Not
 * with a subquery, which that plan may hash where ours runs it for each row.
 */
static bool
could_sweep(const GapRace *race)
{
	return gap_joins_are_none(&race->joins) && !race->has_subqueries &&
		   race->entries.all_fetch && race->rival.pages == 0;
}

/* A parallel rival beats a sweep, unless it has to build our bitmap again. */
static bool
should_sweep(const GapRace *race)
{
	return could_sweep(race) && gap_can_sweep(&race->entries, &race->draw) &&
		   (race->budget.processes == 1 || race->done > 0);
}

static void
lose(GapRace *race, GapReason reason)
{
	gap_race_pause(race);
	race->stage = GAP_RACE_LOST;
	race->reason = reason;
	race->pages_when_lost = gap_pages_so_far();
	if ((reason == GAP_REASON_BUDGET || reason == GAP_REASON_MEMORY ||
		 (reason == GAP_REASON_TOO_MANY_ROWS && race->done > 0)) &&
		should_sweep(race))
	{
		race->stage = GAP_RACE_SWEEPING;
		gap_sweep_start(&race->sweep, &race->entries, &race->draw);
	}
}

void
gap_race_forfeit(GapRace *race, GapReason reason)
{
	gap_draw_reset(&race->draw);
	lose(race, reason);
}

static void
update_known_pages(GapRace *race)
{
	double pages = Max(gap_certain_pages(&race->certainty), race->rival.pages);

	gs_budget_learn(&race->budget, pages, race->certainty.processes);
}

/*
 * The rival has to read every match, and if there is no join, every row that
 * passes its index.  The rows met so far show about how many there are.
 */
static void
learn_from_rows(GapRace *race)
{
	double covered = race->draw.covered;
	double rows = gs_fewest_matches(race->found, covered);
	int rows_per_page = 1;

	if (gap_joins_are_none(&race->joins) && race->draw.pool == NULL)
		rows = Max(rows, gs_fewest_matches((double) race->sources.tally.rows,
										   gs_time_of_key(covered)));
	for (int i = 0; i < race->sources.count; i++)
		rows_per_page =
			Max(rows_per_page, race->sources.present[i]->spec.rows_per_page);
	gs_budget_learn(&race->budget, rows / rows_per_page,
					race->budget.processes);
}

static void
watch_our_side(GapRace *race)
{
	PlanState *leaf = &race->joins.leaf->base.ss.ps;
	List *subplans = NIL;
	ListCell *cell;

	foreach(cell, race->sources.all)
		subplans =
			list_concat(subplans, ((PlanState *) lfirst(cell))->subPlan);
	race->has_subqueries = subplans != NIL;
	gap_meter_watch(&race->meter, race->joins.plan, leaf);
	foreach(cell, subplans)
		gap_meter_watch(&race->meter,
						lfirst_node(SubPlanState, cell)->planstate, NULL);
	race->step_limit = gap_longest_step(race->joins.plan, subplans, leaf);
}

static void
change_candidates(GapRace *race, GapPool *pool)
{
	gap_draw_begin(&race->draw, pool, true);
	race->draw_time = race->draw_found = 0;
}

static void
start(GapRace *race)
{
	race->stage = GAP_RACE_RUNNING;
	race->slowest_try = 0;
	if (!gap_sources_start(&race->sources))
	{
		lose(race, GAP_REASON_SCAN);
		return;
	}
	if (race->step_limit < 0)
		watch_our_side(race);
	gap_certainty_start(&race->certainty, &race->sources);
	gap_entry_turns_start(&race->entries);
	change_candidates(race, NULL);
	update_known_pages(race);
}

/*
 * The time that the missing matches would take, with luck, going by those so
 * far.  An index's entries are likely to match, so one match is assumed.
 */
static double
time_to_win(const GapRace *race)
{
	const GapDraw *draw = &race->draw;
	double each = (race->draw_time + 1) / ((double) draw->tried + 1);

	return Min(gs_time_to_win(race->draw_found + (draw->pool != NULL),
							  Max(race->wanted - race->found, 1),
							  race->draw_time + 1),
			   gap_draw_remaining(draw) * each);
}

static bool
may_try_candidate(const GapRace *race)
{
	double left = gs_budget_left(&race->budget, GS_STAKE_ALL);

	/*
	 * A candidate may have to build a hash table, which cannot be broken off.
	 * So there must be room for that twice: now, and for any later candidate.
	 * Once it has been built, it does not count against the blind stake.
	 */
	double paid = Min(race->slowest_try, race->step_limit);

	if (race->draw.pool == NULL && !race->entries.slots_allowed)
		return false;
	if (!(left > 2 * race->step_limit - paid))
		return false;
	return gs_budget_left(&race->budget, GS_STAKE_BLIND) + paid > 0 ||
		   time_to_win(race) <= left;
}

static TupleTableSlot *
try_candidate(GapRace *race)
{
	TupleTableSlot *row;
	double time = 0;

	gap_meter_start(&race->meter);
	row = gap_draw_try(&race->draw);
	if (row != NULL && !gap_joins_are_none(&race->joins))
		time = GS_RESTART_TIME;
	if (row != NULL)
		row = gap_joins_run(&race->joins, row);
	time = Max(time + gap_meter_read(&race->meter), GS_ROW_TIME);

	gs_budget_charge(&race->budget, GS_STAKE_BLIND, time);
	race->draw_time += Min(time, race->slowest_try + GS_PROBE_TIME);
	race->slowest_try = Max(race->slowest_try, time);
	if (row == NULL || !gap_row_passes(row, race->filter_column))
		return NULL;

	gap_draw_note_match(&race->draw);
	race->found++;
	race->draw_found++;
	if (!race->certainty.has_rows)
	{
		gap_certainty_note_row(&race->certainty);
		if (!gap_joins_are_none(&race->joins))
			update_known_pages(race);
	}
	return row;
}

static void
draw_rung(GapRace *race)
{
	gs_budget_charge(&race->budget, GS_STAKE_BLIND, race->owed);
	race->draw_time += race->owed;
	race->owed =
		gap_draw_rung(&race->draw, Max(race->wanted - race->found, 1));

	/* A pool that holds only some of the entries has run out of them. */
	if (race->draw.ended)
		lose(race, GAP_REASON_MEMORY);
}

/*
 * Are the entries sure to be read in the place of PostgreSQL's plan, rather
 * than before it?  Then they are not at stake.
 */
static bool
entries_replace_rival(const GapRace *race)
{
	/* A bitmap cannot be broken off, but a sweep can finish from bitmaps. */
	if (race->entries.all_bitmaps && could_sweep(race))
		return true;

	/*
	 * Each entry is then a match, and the free pages pay for a few.  That is
	 * not so of a bitmap, whose rows may all fail their recheck.
	 */
	return race->entries.all_indexed && race->entries.all_step &&
		   race->entries.all_index_only && gap_joins_are_none(&race->joins) &&
		   race->filter_column == GAP_NO_COLUMN && race->rival.pages == 0 &&
		   race->wanted > 0 && race->wanted <= race->budget.credit / 3;
}

/* What opening the entries may take, which cannot be broken off. */
static double
time_to_open(const GapRace *race, const GapEntries *entries)
{
	PlanState *other;

	if (entries->stage != GAP_ENTRIES_UNOPENED)
		return 0;

	/*
	 * PostgreSQL's plan builds the same bitmap for its first row.  With
	 * partitions, that row may have come from another, so allow for reading
	 * the whole of this one's indexes.
	 */
	if (!gap_entries_can_step(entries))
	{
		if (race->rival.pages == 0)
			return INFINITY;
		return Max(race->rival.pages_to_first_row,
				   race->sources.count > 1 ? gap_entries_index_size(entries)
										   : 0);
	}
	if (entries->join == NULL)
		return 0;

	/* The joined table is read until its second row. */
	other = outerPlanState(entries->join);
	if ((IsA(other, IndexScanState) || IsA(other, IndexOnlyScanState)) &&
		other->qual == NULL)
		return 0;
	return gap_longest_step(other, NIL, NULL);
}

/* Returns false if the entries cannot have a turn. */
static bool
give_entries_a_turn(GapRace *race)
{
	double time = Max(GS_TURN_GROWTH * race->entries.time, GS_LEAST_TURN);
	GapSource *next = gap_entry_turns_next(&race->entries);
	double left = gs_budget_left(&race->budget, GS_STAKE_ENTRIES);
	double pages = gap_pages_so_far();

	if (next == NULL)
		return false;
	if (entries_replace_rival(race))
		race->done += gap_entry_turns_take(&race->entries, time, true);
	else if (left > time_to_open(race, next->entries))
		gs_budget_charge(
			&race->budget, GS_STAKE_ENTRIES,
			gap_entry_turns_take(&race->entries, Min(time, left), false));
	else
		return false;

	race->entry_pages += gap_pages_so_far() - pages;
	update_known_pages(race);
	if (race->entries.usable && gap_entry_turns_next(&race->entries) == NULL)
		change_candidates(race, &race->entries.pool);
	return true;
}

/* Should the entries go before the next slot? */
static bool
entries_are_behind(const GapRace *race)
{
	GapSource *next = gap_entry_turns_next(&race->entries);

	if (next == NULL ||
		race->entries.time > GS_ENTRIES_PACE * race->draw_time ||
		!gap_entries_can_step(next->entries))
		return false;

	/* Going by the matches so far, too many may be left to read. */
	return race->found < 2 || time_to_win(race) >= race->found /
														   race->draw.covered *
														   GS_ENTRY_TIME -
													   race->entries.time;
}

/* For when no candidate can be afforded. */
static void
raise_budget_or_lose(GapRace *race)
{
	learn_from_rows(race);
	if (may_try_candidate(race) || give_entries_a_turn(race))
		return;

	/* A sweep is no slower than the rival, but cannot follow a turn of it. */
	if (!gap_rival_can_take_turn(&race->rival) || should_sweep(race))
	{
		lose(race, GAP_REASON_BUDGET);
		return;
	}

	/* Its first row may already show much: that both sides of a join run. */
	gap_rival_take_turn(&race->rival,
						race->certainty.has_rows
							? race->rival.pages * (1 + GS_TURN_GROWTH) +
								  GS_LEAST_TURN / GS_SHARE
							: 0);
	gap_certainty_note_row(&race->certainty);
	if (race->rival.ended)
		lose(race, GAP_REASON_BUDGET);
	else
		update_known_pages(race);
}

bool
gap_is_forced_to_fall_back(int64 step)
{
	return step == gapsample_debug_fall_back_after;
}

/* Does one thing towards the next row, and returns it if there is one. */
static TupleTableSlot *
take_step(GapRace *race)
{
	if (gap_is_forced_to_fall_back(race->steps++))
		lose(race, GAP_REASON_FORCED);
	else if (gap_draw_remaining(&race->draw) == 0)
		race->stage = GAP_RACE_EXHAUSTED;
	else if (gap_sources_have_many_dead(&race->sources))
		lose(race, GAP_REASON_DEAD_ENTRIES);
	else if (!may_try_candidate(race))
		raise_budget_or_lose(race);
	else if (entries_are_behind(race) && give_entries_a_turn(race))
		return NULL;
	else if (gap_draw_needs_rung(&race->draw))
		draw_rung(race);
	else
		return try_candidate(race);
	return NULL;
}

TupleTableSlot *
gap_race_next(GapRace *race, double wanted)
{
	TupleTableSlot *row = NULL;
	double pages;

	if (race->stage == GAP_RACE_UNSTARTED)
		start(race);
	if (race->stage == GAP_RACE_RUNNING &&
		race->found >= (double) gap_most_matches())
		lose(race, GAP_REASON_MEMORY);
	race->wanted = wanted;
	pages = gap_pages_so_far();
	while (row == NULL && race->stage == GAP_RACE_RUNNING)
	{
		CHECK_FOR_INTERRUPTS();
		row = take_step(race);
	}
	race->pages += gap_pages_so_far() - pages;
	return row;
}

static TupleTableSlot *
next_of_sweep(GapRace *race)
{
	TupleTableSlot *row;

	do
		row = gap_sweep_next(&race->sweep);
	while (row != NULL && !gap_row_passes(row, race->filter_column));
	return row;
}

TupleTableSlot *
gap_race_next_of_all(GapRace *race)
{
	TupleTableSlot *row;

	Assert(race->stage == GAP_RACE_SWEEPING || race->stage == GAP_RACE_LOST);
	row = race->stage == GAP_RACE_SWEEPING ? next_of_sweep(race)
										   : gap_rival_next(&race->rival);
	if (row == NULL)
	{
		race->done += gap_pages_so_far() - race->pages_when_lost;
		gap_race_pause(race);
	}
	return row;
}
