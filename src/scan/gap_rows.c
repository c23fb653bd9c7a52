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
 * The sample lives in the leader's memory, which is why the handler is
 * PARALLEL RESTRICTED.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "access/relscan.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#include "arguments.h"
#include "relation.h"
#include "scan/method.h"
#include "scan/row_sample.h"

typedef struct RowScan
{
	GapScan base;
	int64 wanted;
	uint64 key;
	Snapshot snapshot;

	/* Indexes into the sample; this table's rows come before "end". */
	int64 ahead; /* the first row of the lookahead's next page */
	int64 current;
	int64 end;

	/* The rows of the current page. */
	int offset_count;
	int offsets_returned;
	OffsetNumber offsets[MaxHeapTuplesPerPage];
} RowScan;

/*
 * The estimated rows of the whole tree that the relation is a member of.
 *
 * The first member to ask works it out, and leaves it with the topmost table,
 * whose fdw_private is otherwise unused.  It also makes the plan depend on
 * every member, pruned or not; see list_members().
 */
static double
estimate_tree_rows(PlannerInfo *root, RelOptInfo *rel)
{
	RelOptInfo *top = rel;

	while (top->reloptkind == RELOPT_OTHER_MEMBER_REL &&
		   OidIsValid(root->append_rel_array[top->relid]->parent_reloid))
		top = root->simple_rel_array[root->append_rel_array[top->relid]
										 ->parent_relid];
	if (top == rel)
		return rel->tuples;

	if (top->fdw_private == NULL)
	{
		List *members =
			gap_tree_members(planner_rt_fetch(top->relid, root)->relid);
		double *rows = palloc(sizeof(double));

		*rows = gap_estimate_rows(members);
		top->fdw_private = rows;
		root->glob->relationOids =
			list_concat(root->glob->relationOids, members);
	}
	return *(double *) top->fdw_private;
}

static void
estimate(PlannerInfo *root, RelOptInfo *rel, List *args, BlockNumber *pages,
		 double *tuples)
{
	double wanted = gap_estimate_count(root, args, 0);
	double total = estimate_tree_rows(root, rel);
	double fraction = wanted < total ? wanted / total : 1;

	*pages = (BlockNumber) ceil(
		rel->pages * gs_page_density(fraction, MaxHeapTuplesPerPage));
	*tuples = clamp_row_est(rel->tuples * fraction);
}

/*
 * The tables to draw from.  A partition can be attached after the plan was
 * made, and its rows would be drawn but never returned, so we leave out tables
 * that the plan does not know of.
 */
static List *
list_members(SampleScanState *node, const GapClause *clause)
{
	List *planned = node->ss.ps.state->es_plannedstmt->relationOids;
	List *members;
	ListCell *cell;

	if (!clause->inherited)
		return list_make1_oid(clause->relid);

	members = gap_tree_members(clause->relid);
	foreach(cell, members)
	{
		if (list_member_oid(planned, lfirst_oid(cell)))
			gap_check_heap(lfirst_oid(cell));
		else
			members = foreach_delete_current(members, cell);
	}
	return members;
}

static void
init(SampleScanState *node)
{
	RowScan *scan = node->tsm_state;
	GapClause *clause = scan->base.clause;
	SampleScan *plan = (SampleScan *) node->ss.ps.plan;

	scan->snapshot = node->ss.ps.state->es_snapshot;
	if (clause->rows != NULL)
		return;

	if (clause->inherited &&
		contain_volatile_functions((Node *) plan->tablesample))
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLESAMPLE_ARGUMENT),
				errmsg("GAP_ROWS on a partitioned or inherited table cannot "
					   "take a volatile argument or seed"),
				errdetail("Each partition would get a different value."),
				errhint("Write it as a subquery, such as (SELECT random()), "
						"which is evaluated once."));
	clause->rows =
		gap_row_sample_create(clause->context, list_members(node, clause));
}

/*
 * The clause's sample, for this scan's arguments.  With LATERAL arguments, a
 * sibling scan may have drawn another meanwhile.  Drawing again gives the same
 * rows as before, so indexes into the sample stay valid.
 */
static const GapRowSample *
current_sample(RowScan *scan)
{
	GapRowSample *sample = scan->base.clause->rows;

	if (!sample->drawn || sample->wanted != scan->wanted ||
		sample->key != scan->key)
	{
		GapLookahead lookahead;

		gap_lookahead_init(&lookahead);
		gap_row_sample_draw(sample, scan->wanted, scan->key, scan->snapshot,
							&lookahead);
		gap_lookahead_free(&lookahead);
	}
	return sample;
}

static bool
next_visit(void *source, GsPageVisit *visit)
{
	RowScan *scan = source;
	const GapRow *rows = scan->base.clause->rows->rows;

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
begin(SampleScanState *node, Datum *params, int nparams pg_attribute_unused(),
	  uint32 seed pg_attribute_unused())
{
	RowScan *scan = node->tsm_state;
	Relation rel = node->ss.ss_currentRelation;
	BlockNumber nblocks = RelationGetNumberOfBlocks(rel);
	const GapRowSample *sample;
	double rows_per_page;
	int member;

	scan->wanted = gap_check_count("n", DatumGetInt64(params[0]),
								   ERRCODE_INVALID_TABLESAMPLE_ARGUMENT);
	scan->key = gap_scan_key(node, scan->base.clause->fresh_key);
	sample = current_sample(scan);

	/*
	 * A partition that has just been detached is no member, and has no
	 * rows.
	 */
	member = gap_row_sample_member(sample, RelationGetRelid(rel));
	scan->ahead = scan->end = 0;
	if (member >= 0)
	{
		scan->ahead = gap_row_sample_seek(sample, gap_row(member, 0, 0));
		scan->end = gap_row_sample_seek(sample, gap_row(member + 1, 0, 0));
	}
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

PG_FUNCTION_INFO_V1(gap_rows_handler);
Datum
gap_rows_handler(PG_FUNCTION_ARGS)
{
	static const GapMethod method = {
		.domain = "gap_row_count",
		.state_size = sizeof(RowScan),
		.draws_first = true,
		.estimate = estimate,
		.init = init,
		.begin = begin,
		.next_block = next_block,
		.next_tuple = next_tuple,
	};

	return gap_method_handler(fcinfo, &method);
}
