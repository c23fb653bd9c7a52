/*
 * gap_rows.c
 *		TABLESAMPLE GAP_ROWS(n): exactly n visible rows, every subset equally
 *		likely.
 *
 * The first scan of a clause to run draws the sample for the whole tree of
 * tables, and each scan then returns the part that lies in its own table.  The
 * draw covers pruned partitions too, so that pruning, like any WHERE, only
 * removes rows from the sample.
 *
 * A Sample Scan reads the pages that its method names, which would be our
 * second visit to them.  A seeded scan makes that visit.  An unseeded one has
 * copies of its rows, and returns them in the Sample Scan's stead.
 *
 * The sample lives in the leader's memory, which is why the handler is
 * PARALLEL RESTRICTED.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "access/relscan.h"
#include "access/table.h"
#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#include "common/arguments.h"
#include "common/citus.h"
#include "common/relation.h"
#include "common/timescale.h"
#include "common/tree.h"
#include "scan/method/method.h"
#include "scan/method/row_copies.h"
#include "scan/method/shared_arguments.h"

/* What the scans of one clause share. */
typedef struct GapRowDraw
{
	GapSharedArguments *arguments;
	int64 wanted;
	uint64 key;
	GapRowSample *sample;
} GapRowDraw;

typedef struct RowScan
{
	GapScan base;
	List *opened; /* the tree's tables, if this scan keeps them open */
	uint64 round;
	int64 wanted;
	uint64 key;
	Snapshot snapshot;

	int member;
	GapCopyReader copies;

	/* Indexes into a seeded sample; this table's rows come before "end". */
	int64 ahead; /* the first row of the lookahead's next page */
	int64 current;
	int64 end;

	/* The rows of the current page. */
	int offset_count;
	int offsets_returned;
	OffsetNumber offsets[MaxHeapTuplesPerPage];
} RowScan;

static void
estimate(PlannerInfo *root, RelOptInfo *rel, List *args, BlockNumber *pages,
		 double *tuples)
{
	double wanted = gap_estimate_count(root, args, 0);
	double total = gap_tree_top(root, rel->relid) == rel->relid
					   ? rel->tuples
					   : gap_planned_tree(root, rel->relid)->rows;
	double fraction = wanted < total ? wanted / total : 1;

	*pages = (BlockNumber) ceil(
		rel->pages * gs_page_density(fraction, gap_sampled_slots(root, rel)));
	*tuples = clamp_row_est(rel->tuples * fraction);
}

/*
 * Returns the tables that hold the tree's rows.  The pruned ones have no scan,
 * and are kept open here so that our own session cannot truncate or drop one
 * under a cursor.
 */
static List *
open_members(RowScan *scan)
{
	List *tables = NIL;
	ListCell *cell;

	foreach(cell, scan->base.clause->members)
	{
		Relation rel = table_open(lfirst_oid(cell), AccessShareLock);

		scan->opened = lappend(scan->opened, rel);
		if (rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
			continue;
		gap_check_heap(RelationGetRelid(rel));
		tables = lappend(tables, rel);
	}
	return tables;
}

/* Citus runs the query on each shard, and no shard knows the others' sizes. */
static void
check_not_sharded(List *members)
{
	ListCell *cell;

	foreach(cell, members)
		if (gap_citus_shard(lfirst_oid(cell)) != 0)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("GAP_ROWS cannot sample a distributed table"),
					errdetail("Each shard would return that many rows."),
					errhint("Use ORDER BY random() LIMIT n, which skips pages "
							"when gapsample.rewrite_random is on."));
}

static void
create_draw(SampleScanState *node)
{
	RowScan *scan = node->tsm_state;
	GapClause *clause = scan->base.clause;
	SampleScan *plan = (SampleScan *) node->ss.ps.plan;

	if (clause->inherited &&
		contain_volatile_functions((Node *) plan->tablesample))
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLESAMPLE_ARGUMENT),
				errmsg("GAP_ROWS on a partitioned or inherited table cannot "
					   "take a volatile argument or seed"),
				errdetail("Each partition would get a different value."),
				errhint("Write it as a subquery, such as (SELECT random()), "
						"which is evaluated once."));
	check_not_sharded(clause->members);
	if (clause->inherited)
		gap_check_uncompressed(clause->relid);
	clause->draw = palloc0(sizeof(GapRowDraw));
	clause->draw->arguments = gap_shared_arguments_create(node);
	clause->draw->sample = gap_row_sample_create(
		open_members(scan), scan->base.repeatable != NULL);
}

static void
end(SampleScanState *node)
{
	RowScan *scan = node->tsm_state;
	ListCell *cell;

	gap_end_copies(&scan->copies);
	if (scan->opened != NIL)
		gap_row_sample_close(scan->base.clause->draw->sample);
	foreach(cell, scan->opened)
		table_close(lfirst(cell), NoLock);
}

static void
read_arguments(SampleScanState *node)
{
	RowScan *scan = node->tsm_state;
	GapRowDraw *draw = scan->base.clause->draw;

	if (gap_shared_arguments_are_due(draw->arguments, node, &scan->round))
	{
		draw->wanted =
			gap_check_count("n", DatumGetInt64(gap_scan_argument(node)),
							ERRCODE_INVALID_TABLESAMPLE_ARGUMENT);
		draw->key = gap_scan_key(node, scan->base.clause->fresh_key);
		gap_shared_arguments_evaluated(draw->arguments, node, &scan->round);
	}
	scan->wanted = draw->wanted;
	scan->key = draw->key;
}

/*
 * The clause's sample, for this scan's arguments.  With LATERAL arguments, a
 * sibling scan may have drawn another meanwhile.  Drawing again gives the same
 * rows as before, so indexes into the sample stay valid.
 */
static const GapRowSample *
current_sample(RowScan *scan)
{
	GapRowSample *sample = scan->base.clause->draw->sample;

	if (!sample->drawn || sample->wanted != scan->wanted ||
		sample->key != scan->key)
		gap_row_sample_draw(
			sample, sample->seeded ? gap_draw_addresses : gap_draw_copies,
			scan->wanted, scan->key, scan->snapshot);
	return sample;
}

static bool
next_visit(void *source, GsPageVisit *visit)
{
	RowScan *scan = source;
	const GapRow *rows = scan->base.clause->draw->sample->rows;

	if (scan->ahead == scan->end)
		return false;
	visit->page = gap_row_page(rows[scan->ahead]);
	visit->first_slot = gap_row_offset(rows[scan->ahead]);
	while (scan->ahead < scan->end &&
		   gap_row_page(rows[scan->ahead]) == visit->page)
		scan->ahead++;
	return true;
}

static void
begin(SampleScanState *node)
{
	RowScan *scan = node->tsm_state;
	Relation rel = node->ss.ss_currentRelation;
	BlockNumber nblocks = RelationGetNumberOfBlocks(rel);
	const GapRowSample *sample;
	double rows_per_page;
	int member = scan->member;

	read_arguments(node);
	sample = current_sample(scan);
	scan->ahead = gap_row_sample_seek(sample, gap_row(member, 0, 0));
	scan->end = gap_row_sample_seek(sample, gap_row(member + 1, 0, 0));
	scan->current = scan->ahead;

	rows_per_page = (double) (scan->end - scan->current) / (nblocks + 1.0);
	gap_lookahead_start(&scan->base.lookahead, rel, nblocks,
						-expm1(-rows_per_page), next_visit, scan);
	node->use_pagemode =
		gap_use_pagemode(rows_per_page / (MaxHeapTuplesPerPage / 4.0));
}

static BlockNumber
next_block(SampleScanState *node, BlockNumber nblocks pg_attribute_unused())
{
	RowScan *scan = node->tsm_state;
	const GapRow *rows = current_sample(scan)->rows;
	GsPageVisit visit;

	if (!gap_lookahead_next(&scan->base.lookahead, &visit))
		return InvalidBlockNumber;

	scan->offset_count = 0;
	scan->offsets_returned = 0;
	while (scan->current < scan->end &&
		   gap_row_page(rows[scan->current]) == visit.page)
		scan->offsets[scan->offset_count++] =
			gap_row_offset(rows[scan->current++]);
	return visit.page;
}

/*
 * Our snapshot sees these rows, so neither they nor their page can have
 * gone.
 */
static OffsetNumber
next_tuple(SampleScanState *node, BlockNumber blockno pg_attribute_unused(),
		   OffsetNumber maxoffset)
{
	RowScan *scan = node->tsm_state;

	gap_lookahead_arrived(&scan->base.lookahead);
	if (scan->offsets_returned == scan->offset_count ||
		scan->offsets[scan->offsets_returned] > maxoffset)
		return InvalidOffsetNumber;
	return scan->offsets[scan->offsets_returned++];
}

static TupleTableSlot *
next_copy(ScanState *state)
{
	SampleScanState *node = (SampleScanState *) state;
	RowScan *scan = node->tsm_state;
	TupleTableSlot *slot = state->ss_ScanTupleSlot;
	HeapTupleData tuple;

	/* A rescan clears this. */
	if (!node->begun)
	{
		read_arguments(node);
		gap_start_copies(current_sample(scan), scan->member, &scan->copies,
						 &scan->base.lookahead);
		pgstat_count_heap_scan(state->ss_currentRelation);
		node->begun = true;
	}
	if (!gap_next_copy(current_sample(scan), &scan->copies, &tuple))
		return ExecClearTuple(slot);

	ExecForceStoreHeapTuple(&tuple, slot, false);
	slot->tts_tid = tuple.t_self;
	slot->tts_tableOid = tuple.t_tableOid;
	pgstat_count_heap_getnext(state->ss_currentRelation);
	return slot;
}

static TupleTableSlot *
exec_copies(PlanState *node)
{
	return ExecScan((ScanState *) node, next_copy, gap_stays_chosen);
}

static void
init(SampleScanState *node)
{
	RowScan *scan = node->tsm_state;
	GapClause *clause = scan->base.clause;

	scan->snapshot = node->ss.ps.state->es_snapshot;
	if (clause->draw == NULL)
		create_draw(node);
	scan->member = gap_row_sample_member(
		clause->draw->sample, RelationGetRelid(node->ss.ss_currentRelation));
	scan->base.bounds = clause->draw->sample->members[scan->member].bounds;
	if (scan->base.repeatable == NULL)
		node->ss.ps.ExecProcNode = exec_copies;
}

PG_FUNCTION_INFO_V1(gap_rows_handler);
Datum
gap_rows_handler(PG_FUNCTION_ARGS)
{
	static const GapMethod method = {
		.domain = "gap_row_count",
		.state_size = sizeof(RowScan),
		.draws_first = true,
		.uses_bounds = true,
		.estimate = estimate,
		.init = init,
		.begin = begin,
		.next_block = next_block,
		.next_tuple = next_tuple,
		.end = end,
	};

	return gap_method_handler(fcinfo, &method);
}
