/*
 * race.c
 *		Takes turns between rungs, index entries and PostgreSQL's plan.
 *
 * A rung is read in table order, which suits the disk, and its rows are then
 * put to the joins one at a time in the order of their keys.  So the race can
 * be broken off after any one of them, however costly the joins turn out.
 *
 * core/rungs.h says what may be spent.  When that is used up, there are two
 * ways to learn that PostgreSQL's plan has more to do: reading its index's
 * entries, and running it for a while.  Its rows are kept, so that costs
 * nothing if it goes on to win.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"

#include "common/arguments.h"
#include "scan/node/candidate.h"
#include "scan/node/nodes.h"
#include "scan/race/race.h"
#include "scan/store/returned.h"

/* In page reads. */
#define CANDIDATE_TIME 0.125
#define LEAST_TURN 8

/* A bitmap is built only once PostgreSQL's plan has cost this many of them. */
#define BITMAPS_TO_EARN 3

static bool
find_candidate(PlanState *node, void *context)
{
	GapRace *race = context;
	bool found = gap_is_node(node, &gap_candidate_methods);

	/* A subquery with a shuffle of its own would have been volatile. */
	if (found)
		race->candidate = node;
	else
		found = planstate_tree_walker(node, find_candidate, race);
	if (found)
		race->spine = lappend(race->spine, node);
	return found;
}

void
gap_race_init(GapRace *race, CustomScanState *node, PlanState *joins,
			  PlanState *rival, bool rival_has_our_rows, ExprState *condition)
{
	*race = (GapRace){.node = node,
					  .condition = condition,
					  .joins = joins,
					  .longest_step = -1,
					  .rival = rival,
					  .rival_has_our_rows = rival_has_our_rows};
	if (!find_candidate(joins, race))
		elog(ERROR, "a GapShuffle has no GapCandidate");
	gap_sources_init(
		&race->sources,
		linitial(castNode(CustomScanState, race->candidate)->custom_ps));
	race->sort =
		gap_key_sort_create(((ScanState *) race->candidate)
								->ss_ScanTupleSlot->tts_tupleDescriptor);
	gs_rungs_init(&race->rungs);
	gs_rungs_start(&race->rungs);
	gap_certainty_init(&race->certainty, rival);
	race->kept_row = ExecInitExtraTupleSlot(
		node->ss.ps.state, ExecGetResultType(rival), &TTSOpsMinimalTuple);
}

void
gap_race_end(GapRace *race)
{
	gap_key_sort_reset(race->sort);
	if (race->kept != NULL)
		tuplestore_end(race->kept);
}

static void
spend(GapRace *race, GsWork work)
{
	race->rungs.spent.pages += work.pages;
	race->rungs.spent.time += work.time;
}

double
gap_race_pages(const GapRace *race)
{
	return race->pages_before + race->rungs.spent.pages + race->reading.pages +
		   race->rungs.index_pages;
}

static void
end_rung(GapRace *race)
{
	spend(race, race->reading);
	race->reading = (GsWork){0};
	race->rung.high = 0;
}

void
gap_race_rescan(GapRace *race)
{
	Bitmapset *changed = race->node->ss.ps.chgParam;

	/* The plans are rescanned before they have run, too. */
	if (race->started || race->lost)
	{
		end_rung(race);
		race->pages_before = gap_race_pages(race);
		gs_rungs_settle(&race->rungs, !race->lost, race->seen);
		gap_certainty_rescan(&race->certainty, changed);
	}
	gs_rungs_start(&race->rungs);
	race->started = race->lost = race->rival_ended = false;
	race->seen = race->seen_at_first_row = 0;

	gap_key_sort_reset(race->sort);
	if (race->kept_bytes > 0)
		tuplestore_clear(race->kept);
	race->kept_bytes = 0;

	gap_rescan_child(race->node, race->joins);
	gap_rescan_child(race->node, race->rival);
	if (changed != NULL)
		UpdateChangedParamSet(race->sources.plan, changed);
}

void
gap_race_forfeit(GapRace *race)
{
	end_rung(race);
	race->rungs.covered = race->rungs.found = 0;
	race->lost = true;
}

static void
watch_subplans(GapRace *race)
{
	ListCell *cell;

	gap_meter_watch(&race->meter, race->joins, race->candidate);
	race->longest_step = gap_longest_step(race->joins, race->candidate);
	foreach(cell, race->node->ss.ps.subPlan)
	{
		PlanState *plan = lfirst_node(SubPlanState, cell)->planstate;

		/* Any others are in columns, which this node does not evaluate. */
		if (race->condition == NULL)
			break;
		gap_meter_watch(&race->meter, plan, NULL);
		race->longest_step += gap_longest_step(plan, NULL);
	}
}

static void
start_race(GapRace *race)
{
	race->started = true;

	/* After a run of losses, PostgreSQL's plan has to earn us another try. */
	if (race->rungs.credit < 0 &&
		race->rungs.credit + GS_SHARE * gap_certain_pages(&race->certainty) <
			0)
	{
		race->lost = true;
		return;
	}
	if (race->longest_step < 0)
		watch_subplans(race);
	race->rungs.setup = race->longest_step;
	race->rungs.only_reads = race->joins == race->candidate &&
							 race->joins->qual == NULL &&
							 race->condition == NULL;
	gs_rng_init(&race->keys, gap_fresh_key());
	gap_sources_start(&race->sources, &race->certainty);
}

static bool
passes(GapRace *race, TupleTableSlot *row)
{
	ExprContext *context = race->node->ss.ps.ps_ExprContext;

	if (race->condition == NULL)
		return true;
	context->ecxt_scantuple =
		gap_row_as_is(race->node->ss.ss_ScanTupleSlot, row);
	return ExecQualAndReset(race->condition, context);
}

static TupleTableSlot *
run_rival(GapRace *race)
{
	TupleTableSlot *row = race->rival_ended ? NULL : ExecProcNode(race->rival);

	race->rival_ended = TupIsNull(row);
	return race->rival_ended ? NULL : row;
}

TupleTableSlot *
gap_race_rival_row(void *feed)
{
	GapRace *race = feed;
	TupleTableSlot *row = race->kept_row;

	if (race->kept_bytes > 0 &&
		tuplestore_gettupleslot(race->kept, true, false, row))
		return row;
	while ((row = run_rival(race)) != NULL && !passes(race, row))
		;
	return row;
}

static void
keep(GapRace *race, TupleTableSlot *row)
{
	if (race->kept == NULL)
		race->kept = tuplestore_begin_heap(false, false, work_mem);
	race->kept_bytes += gap_row_bytes(row);
	tuplestore_puttupleslot(race->kept, row);
}

/* Writing its rows out would make it slower than it has to be. */
static bool
can_run_rival(const GapRace *race)
{
	return race->rival_has_our_rows && !race->rival_ended &&
		   race->kept_bytes < (Size) work_mem * 1024 / 2;
}

static void
give_rival_a_turn(GapRace *race)
{
	double start = gap_pages_so_far() - race->seen;
	double enough = race->certainty.has_rows
						? race->seen * 1.25 + LEAST_TURN / GS_SHARE
						: 0;

	do
	{
		TupleTableSlot *row = run_rival(race);

		if (row != NULL && passes(race, row))
			keep(race, row);
		race->seen = gap_pages_so_far() - start;
		if (race->seen_at_first_row == 0)
			race->seen_at_first_row = race->seen;
	} while (race->seen < enough && can_run_rival(race));
	race->certainty.has_rows = true;
}

static void
read_rung(GapRace *race, GsRung rung)
{
	GsRungs *rungs = &race->rungs;
	TupleTableSlot *slot = ((ScanState *) race->candidate)->ss_ScanTupleSlot;
	int key_column = slot->tts_tupleDescriptor->natts - 1;
	double start = gap_pages_so_far();
	double pages;

	gap_sources_take_rung(&race->sources, rungs->covered, rung.high);
	gap_key_sort_begin(race->sort);
	for (;;)
	{
		TupleTableSlot *row = ExecProcNode(race->sources.plan);

		if (TupIsNull(row))
			break;
		gap_key_sort_put(
			race->sort,
			gap_row_with(slot, row, key_column,
						 gs_rung_key(&race->keys, rungs->covered, rung.high)));
	}
	gap_key_sort_perform(race->sort);

	pages = gap_pages_so_far() - start;
	race->reading = (GsWork){pages, pages + rungs->each_rung};
	rungs->foreseen.pages += rung.reading.pages;
	rungs->foreseen.time += rung.reading.time;
	race->rung = rung;
	race->rung_count++;
}

/*
 * A node that caches its input looks only at whether a parameter below it has
 * changed.  A custom scan cannot have a parameter of its own, so we claim a
 * change in one that does not exist.  The other tables' hash tables are kept.
 */
static void
restart_joins(GapRace *race)
{
	int unused =
		list_length(race->joins->state->es_plannedstmt->paramExecTypes);
	ListCell *cell;

	if (race->joins == race->candidate)
		return;
	foreach(cell, race->spine)
	{
		PlanState *node = lfirst(cell);

		node->chgParam = bms_add_member(node->chgParam, unused);
	}
}

/*
 * What the rung really took to read depends on the candidates still waiting,
 * so it must have no say in whether they are tried.
 */
static bool
is_over_limit(const GapRace *race)
{
	const GsRung *rung = &race->rung;

	return race->rungs.spent.pages + rung->reading.pages > rung->limit.pages ||
		   race->rungs.spent.time + rung->reading.time > rung->limit.time;
}

/* Tries the rung's next candidate, and returns its row if it has one. */
static TupleTableSlot *
try_candidate(GapRace *race)
{
	TupleTableSlot *row = gap_key_sort_next(race->sort);
	GsWork work;

	if (row == NULL)
	{
		race->rungs.covered = race->rung.high;
		end_rung(race);
		return NULL;
	}
	race->rungs.covered = DatumGetFloat8(row->tts_values[row->tts_nvalid - 1]);

	gap_offer_candidate(race->candidate, row);
	restart_joins(race);
	gap_meter_start(&race->meter);
	row = ExecProcNode(race->joins);
	if (TupIsNull(row) || !passes(race, row))
		row = NULL;
	work = gap_meter_read(&race->meter);
	work.time += CANDIDATE_TIME;
	spend(race, work);

	if (is_over_limit(race))
		end_rung(race);
	return row;
}

/*
 * A bitmap cannot be broken off.  It is PostgreSQL's own, but that plan may
 * not get as far as it, or may have built it already.
 */
static bool
may_build_bitmap(GapRace *race, const GapSkipScan *scan)
{
	Index rti = ((Scan *) scan->base.ss.ps.plan)->scanrelid;
	double *pages = &race->certainty.index_pages[rti];
	double before = gap_certain_pages(&race->certainty);
	double much = 0x1p40;
	bool certain;

	if (race->seen > 0)
		return race->seen >= BITMAPS_TO_EARN * race->seen_at_first_row;
	*pages += much;
	certain = gap_certain_pages(&race->certainty) >= before + much / 2;
	*pages -= much;
	return certain;
}

/* Going by the matches so far, are there too many entries left to read? */
static bool
table_is_closer(const GapRace *race)
{
	const GsRungs *rungs = &race->rungs;

	return rungs->found >= 2 &&
		   gs_rungs_time_to_win(rungs) <
			   rungs->found / rungs->covered / GAP_ENTRIES_PER_PAGE -
				   race->sources.entry_time;
}

/* Entries and the table's slots get about equal time. */
static bool
give_entries_a_turn(GapRace *race, GsRung rung)
{
	GapSkipScan *scan = gap_sources_unread(&race->sources);
	GsRungs *rungs = &race->rungs;
	double time = race->sources.entry_time;
	double affordable = gs_rungs_entry_pages(rungs);
	double turn = time;

	if (scan == NULL)
		return false;

	/* Then a few fetches are all that they can cost beyond that plan. */
	if (rungs->only_reads && rungs->wanted <= rungs->credit / 2 &&
		gap_sources_are_whole_plan(&race->sources))
		affordable = Max(affordable, time + LEAST_TURN);
	if (affordable <= 0)
		return false;

	if (scan->entries->use == GAP_ENTRIES_BITMAP)
	{
		if (rung.high > 0 || !may_build_bitmap(race, scan))
			return false;
	}
	else if (rung.high > 0)
	{
		turn = rungs->spent.time + rung.reading.time - time;
		if (turn <= 0 || table_is_closer(race))
			return false;
	}
	gap_sources_read(&race->sources,
					 time + Min(Max(turn, LEAST_TURN), Max(affordable, 1)),
					 rungs->covered);
	return true;
}

/* Does one thing towards the next rung, or finds that the race is lost. */
static void
take_turn(GapRace *race)
{
	GsRungs *rungs = &race->rungs;
	double start = gap_pages_so_far();
	double pages;
	GsRung rung;

	gap_sources_describe(&race->sources, rungs, &race->certainty);
	pages = gap_pages_so_far() - start;
	spend(race, (GsWork){pages, pages});
	rungs->foreseen.pages += pages;
	rungs->foreseen.time += pages;

	rungs->known = gap_certain_pages(&race->certainty);
	rungs->known = Max(rungs->known, race->seen);
	rungs->seen = race->seen;
	rungs->processes = race->certainty.most_processes;
	if (race->rival_ended || gap_sources_need_sweeping(&race->sources))
	{
		race->lost = true;
		return;
	}

	/* With no candidate anywhere, there is no row to find. */
	if (rungs->table.pages + rungs->entries.pages == 0)
	{
		rungs->covered = 1;
		return;
	}

	rung = gs_rungs_next(rungs);
	if (give_entries_a_turn(race, rung))
		return;
	if (rung.high > 0)
		read_rung(race, rung);
	else if (can_run_rival(race))
		give_rival_a_turn(race);
	else
		race->lost = true;
}

TupleTableSlot *
gap_race_next(GapRace *race, double wanted)
{
	if (!race->started && !race->lost)
		start_race(race);
	race->rungs.wanted = wanted;
	while (!race->lost && race->rungs.covered < 1)
	{
		TupleTableSlot *row;

		CHECK_FOR_INTERRUPTS();
		if (race->rung.high == 0)
			take_turn(race);
		else if ((row = try_candidate(race)) != NULL)
		{
			race->rungs.found++;
			race->certainty.has_rows = true;
			return row;
		}
	}
	return NULL;
}
