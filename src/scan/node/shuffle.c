/*
 * shuffle.c
 *		The GapShuffle that stands in for a sort by random() under a limit.
 *
 * Like that Sort, it does all its work when the first row is asked for.  Its
 * first child finds rows in random order, for as long as race/race.c lets it,
 * and they are held.  If enough are found, they are returned.  If not, the
 * second child, which is the plan that PostgreSQL would have sorted, is sorted
 * after all; store/found.h says how that keeps the result exact.  If the race
 * never began, the result is PostgreSQL's very own.
 *
 * Only a node that locks rows asks for more than the limit, when it has had to
 * skip some.  The race then goes on, a row at a time.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/tuplesort.h"

#include "common/report.h"
#include "core/cutoff.h"
#include "scan/node/explain.h"
#include "scan/node/jobs.h"
#include "scan/node/start.h"
#include "scan/store/found.h"
#include "scan/store/replay.h"

typedef enum Stage
{
	UNSTARTED,
	RETURNING_FOUND,
	RETURNING_SORTED
} Stage;

typedef struct Shuffle
{
	CustomScanState base;
	GapRowsSpec *spec;
	GapKey key;
	GapWanted wanted;
	GapObstacles obstacles;
	GapRace race;
	GapFound *found;
	bool replaying;
	GapReplay replay;

	Stage stage;
	int64 returned;
	Tuplesortstate *sort;
	TupleTableSlot *sorted;

	/* For EXPLAIN, over all rescans. */
	int64 rung_rows;
	int64 fall_backs;
} Shuffle;

static TupleTableSlot *next_row(CustomScanState *node);

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	Shuffle *shuffle = (Shuffle *) node;
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	int forward = gap_forward_only(eflags);
	PlanState *joins = gap_init_child(node, GAP_SHUFFLE_JOINS, forward);
	PlanState *rival = gap_init_child(node, GAP_SHUFFLE_RIVAL, forward);

	shuffle->spec = gap_read_spec(plan);
	gap_key_init(&shuffle->key, &shuffle->spec->key, node);
	gap_wanted_init(&shuffle->wanted, node, shuffle->spec);
	gap_race_init(&shuffle->race, joins, &gap_candidate_methods, rival, true,
				  shuffle->spec->filter_column, forward);
	gap_obstacles_init(&shuffle->obstacles, &node->ss.ps);
	shuffle->found = gap_found_create(node, gap_read_identity(plan));
	shuffle->sorted = ExecInitExtraTupleSlot(
		estate, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
		&TTSOpsMinimalTuple);

	/* That is when the Sort that we replace would keep its rows. */
	shuffle->replaying =
		eflags != forward && shuffle->spec->key.kind != GAP_KEY_OURS;
	if (shuffle->replaying)
		gap_replay_init(&shuffle->replay, node, next_row, eflags);
}

/* "bound" is the most rows that will be asked for, or 0. */
static Tuplesortstate *
begin_sort(const Shuffle *shuffle, int64 bound)
{
	int count = shuffle->spec->sort_columns;
	AttrNumber *columns = palloc(count * sizeof(AttrNumber));
	Oid *operators = palloc(count * sizeof(Oid));
	Oid *collations = palloc(count * sizeof(Oid));
	bool *nulls_first = palloc(count * sizeof(bool));
	Tuplesortstate *sort;

	for (int i = 0; i < count; i++)
	{
		const GapSortColumn *column = &shuffle->spec->sort[i];

		columns[i] = (AttrNumber) (column->column + 1);
		operators[i] = column->less;
		collations[i] = column->collation;
		nulls_first[i] = column->nulls_first;
	}
	sort = tuplesort_begin_heap(
		shuffle->sorted->tts_tupleDescriptor, count, columns, operators,
		collations, nulls_first, work_mem, NULL,
		bound > 0 ? TUPLESORT_ALLOWBOUNDED : TUPLESORT_NONE);
	if (bound > 0)
		tuplesort_set_bound(sort, bound);
	pfree(columns);
	pfree(operators);
	pfree(collations);
	pfree(nulls_first);
	return sort;
}

/* A cutoff drops most rows by their key, before the sort copies them. */
static void
sort_all_rows(Shuffle *shuffle)
{
	GapKey *key = &shuffle->key;
	double covered = shuffle->race.draw.covered;
	bool swept = shuffle->race.stage == GAP_RACE_SWEEPING;
	bool has_places = gs_scale_is_linear(key->scale);
	TupleTableSlot *row = gap_race_next_of_all(&shuffle->race);
	int64 wanted = gap_rows_wanted(&shuffle->wanted, row != NULL);
	int64 bound = shuffle->spec->demand == GAP_DEMAND_OPEN ? 0 : wanted;
	GsCutoff *cutoff = NULL;

	if (has_places && bound > 0 && bound < (int64) work_mem * 1024 / 32)
	{
		cutoff = palloc_extended(sizeof(GsCutoff) + bound * sizeof(double),
								 MCXT_ALLOC_HUGE);
		cutoff->count = 0;
	}
	shuffle->sort = begin_sort(shuffle, bound);
	for (; row != NULL; row = gap_race_next_of_all(&shuffle->race))
	{
		/* Our own plan leaves the key empty. */
		double place = swept		? gap_key_draw_place(key)
					   : has_places ? gap_key_place(key, row)
									: 0;

		if (covered > 0 &&
			!gap_found_move(shuffle->found, row, covered, &place))
			continue;
		if (cutoff != NULL && !gs_cutoff_admits(cutoff, bound, place))
			continue;
		if (covered > 0 || swept || key->spec.kind == GAP_KEY_OURS)
			row = gap_key_row_at(key, row, place);
		tuplesort_puttupleslot(shuffle->sort, row);
	}
	if (cutoff != NULL)
		pfree(cutoff);
	tuplesort_performsort(shuffle->sort);
}

/* Until it has the rows wanted, or one more than before; or is over. */
static void
run_race(Shuffle *shuffle)
{
	GapRace *race = &shuffle->race;
	int64 wanted = gap_rows_wanted(&shuffle->wanted, false);
	TupleTableSlot *row;

	do
	{
		row = gap_race_next(race, (double) wanted);
		if (row == NULL)
			break;
		gap_found_hold(shuffle->found,
					   gap_key_row_at(&shuffle->key, row, race->draw.covered),
					   race->draw.covered);
		shuffle->rung_rows++;
		wanted = gap_rows_wanted(&shuffle->wanted, true);
	} while (race->found < (double) wanted);
	gap_race_pause(race);

	/* One of the conditions may have called setseed(). */
	if (shuffle->returned == 0 && race->stage != GAP_RACE_LOST &&
		gap_key_is_seeded(&shuffle->key))
		gap_race_forfeit(race, GAP_REASON_SEEDED);
}

static void
find_rows(Shuffle *shuffle)
{
	GapRace *race = &shuffle->race;
	EState *estate = shuffle->base.ss.ps.state;
	ScanDirection direction = estate->es_direction;

	estate->es_direction = ForwardScanDirection;
	if (shuffle->stage == UNSTARTED)
	{
		GapReason reason =
			gap_start_with_key(&shuffle->obstacles, &shuffle->key);

		if (reason != GAP_OK)
			gap_race_forfeit(race, reason);
	}
	run_race(shuffle);
	if (race->stage == GAP_RACE_LOST || race->stage == GAP_RACE_SWEEPING)
	{
		shuffle->fall_backs++;
		gap_report_fall_back(estate, race->reason,
							 gap_race_wasted_pages(race));
		sort_all_rows(shuffle);
		shuffle->stage = RETURNING_SORTED;
	}
	else
	{
		gap_found_release(shuffle->found);
		shuffle->stage = RETURNING_FOUND;
	}
	estate->es_direction = direction;
}

static TupleTableSlot *
next_held_row(Shuffle *shuffle)
{
	if (shuffle->stage == RETURNING_FOUND)
		return gap_found_next(shuffle->found);
	return tuplesort_gettupleslot(shuffle->sort, true, false, shuffle->sorted,
								  NULL)
			   ? shuffle->sorted
			   : NULL;
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;
	bool open = shuffle->spec->demand == GAP_DEMAND_OPEN;
	TupleTableSlot *row;

	if (shuffle->stage == UNSTARTED)
		find_rows(shuffle);
	else if (!open && shuffle->returned >= shuffle->wanted.rows)
		return NULL;

	row = next_held_row(shuffle);
	if (row == NULL && open && shuffle->race.stage == GAP_RACE_RUNNING)
	{
		find_rows(shuffle);
		row = next_held_row(shuffle);
	}
	if (row == NULL)
		return NULL;
	shuffle->returned++;
	return gap_row_as_is(node->ss.ss_ScanTupleSlot, row);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	return shuffle->replaying ? gap_replay_next(&shuffle->replay)
							  : next_row(node);
}

static void
end_sort(Shuffle *shuffle)
{
	ExecClearTuple(shuffle->sorted);
	if (shuffle->sort != NULL)
		tuplesort_end(shuffle->sort);
	shuffle->sort = NULL;
}

static void
end_scan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	end_sort(shuffle);
	gap_found_end(shuffle->found);
	gap_race_end(&shuffle->race);
	if (shuffle->replaying)
		gap_replay_end(&shuffle->replay);
	gap_end_children(node);
}

static void
rescan(CustomScanState *node)
{
	Shuffle *shuffle = (Shuffle *) node;

	if (shuffle->replaying && gap_replay_rescan(&shuffle->replay))
		return;
	end_sort(shuffle);
	gap_found_reset(shuffle->found);
	gap_wanted_forget(&shuffle->wanted);
	gap_obstacles_rescan(&shuffle->obstacles);
	gap_race_rescan(&shuffle->race, node->ss.ps.chgParam);
	gap_rescan_children(node);
	shuffle->stage = UNSTARTED;
	shuffle->returned = 0;
}

static void
explain_scan(CustomScanState *node, List *ancestors pg_attribute_unused(),
			 ExplainState *explain)
{
	Shuffle *shuffle = (Shuffle *) node;

	gap_explain_race(&shuffle->race, shuffle->rung_rows, shuffle->fall_backs,
					 explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SHUFFLE_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.ExplainCustomScan = explain_scan,
};

Node *
gap_create_shuffle(void)
{
	return gap_node_state(sizeof(Shuffle), &exec_methods);
}
