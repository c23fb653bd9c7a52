/*
 * report.c
 *		Writes gapsample.log_decisions' messages, and feeds gapsample_stats.
 *
 * Both go by executions, so a cached plan is reported each time that it runs.
 * A statement can ask for random rows in several places, and a node can be
 * scanned many times, but an execution has one outcome.  It fell back if any
 * scan did.  Otherwise it skipped if the plan has a node that skips pages, and
 * was declined if not.  As in pg_stat_statements, an execution that ends in an
 * error is not counted.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/backend_status.h"

#include "common/compat.h"
#include "common/plan_marks.h"
#include "common/query_state.h"
#include "common/report.h"
#include "common/settings.h"
#include "common/stats.h"

StaticAssertDecl(GAP_REASON_COUNT <= 64, "each reason needs a bit");

typedef struct GapExecution
{
	bool counted;
	GapStatsKey key;
	GapReason declined; /* GAP_OK if no request was */
	GapFallBack fall_back;
	uint64 logged_fall_backs; /* a bit for each reason */
} GapExecution;

static GapExecution *
execution_of(EState *estate)
{
	GapQueryState *state;

	/* A recheck after a concurrent update has an EState of its own. */
	while (estate->es_epq_active != NULL)
		estate = estate->es_epq_active->parentestate;
	state = gap_query_state(estate->es_query_cxt);
	if (state->execution == NULL)
		state->execution =
			MemoryContextAllocZero(estate->es_query_cxt, sizeof(GapExecution));
	return state->execution;
}

static void
log_reason(const char *what, GapReason reason)
{
	const GapReasonText *text = gap_reason_text(reason);

	if (gapsample_log_decisions != GAP_LOG_OFF)
		ereport(gapsample_log_decisions,
				errmsg("gapsample %s: %s", what, text->name),
				errdetail("%s", text->sentence),
				text->remedy != NULL ? errhint("%s", text->remedy) : 0);
}

void
gap_report_fall_back(EState *estate, GapReason reason, double wasted_pages)
{
	GapExecution *execution = execution_of(estate);
	uint64 bit = UINT64CONST(1) << reason;

	execution->fall_back.reason = reason;
	execution->fall_back.wasted_pages += (int64) wasted_pages;
	if (!(execution->logged_fall_backs & bit))
		log_reason("fell back", reason);
	execution->logged_fall_backs |= bit;
}

void
gap_report_before_start(QueryDesc *query)
{
	if (gap_stats_are_kept() && gap_has_decisions(query->plannedstmt))
		gap_ask_for_totals(query);
}

static void
begin_counting(GapExecution *execution, QueryDesc *query)
{
	uint64 queryid = query->plannedstmt->queryId;

	/* Before version 18, the query in CREATE TABLE AS, say, has no id. */
	if (queryid == 0)
		queryid = pgstat_get_my_query_id();
	execution->counted = true;
	execution->key = (GapStatsKey){GetUserId(), MyDatabaseId, queryid};
	gap_allocate_totals(query);
}

void
gap_report_after_start(QueryDesc *query, int eflags)
{
	GapExecution *execution;
	bool skips;
	List *refusals;
	ListCell *cell;

	if (!gap_has_decisions(query->plannedstmt) ||
		(!gap_stats_are_kept() && gapsample_log_decisions == GAP_LOG_OFF))
		return;
	execution = execution_of(query->estate);
	skips = gap_is_marked_skipping(query->plannedstmt);
	if (skips && gapsample_log_decisions != GAP_LOG_OFF)
		ereport(gapsample_log_decisions, errmsg("gapsample skips pages"));

	/* The planner may have preferred another path to the one that we made. */
	refusals = gap_marked_refusals(query->plannedstmt);
	if (refusals == NIL && !skips)
		refusals = list_make1_int(GAP_REASON_SCAN);
	foreach(cell, refusals)
	{
		execution->declined = lfirst_int(cell);
		log_reason("declined", execution->declined);
	}
	list_free(refusals);

	if (gap_stats_are_kept() && !(eflags & EXEC_FLAG_EXPLAIN_ONLY))
		begin_counting(execution, query);
}

static bool
may_skip_in_workers(const QueryDesc *query)
{
	return query->plannedstmt->parallelModeNeeded &&
		   gap_is_marked_skipping(query->plannedstmt);
}

void
gap_report_before_run(QueryDesc *query)
{
	if (may_skip_in_workers(query))
		gap_stats_await_workers(query->sourceText);
}

void
gap_report_after_run(QueryDesc *query)
{
	if (may_skip_in_workers(query))
		gap_add_fall_back(&execution_of(query->estate)->fall_back,
						  gap_stats_take_from_workers());
}

static void
count_execution(GapExecution *execution, QueryDesc *query)
{
	const BufferUsage *usage = gap_total_buffer_usage(query);
	GapFallBack *fall_back = &execution->fall_back;
	GapCounts counts = {0};

	if (fall_back->reason != GAP_OK)
		counts.fell_back = 1;
	else if (gap_is_marked_skipping(query->plannedstmt))
		counts.skipped = 1;
	else
		counts.declined = 1;
	counts.pages = usage->shared_blks_hit + usage->shared_blks_read +
				   usage->local_blks_hit + usage->local_blks_read;
	counts.wasted_pages = fall_back->wasted_pages;
	counts.last_reason =
		fall_back->reason != GAP_OK ? fall_back->reason : execution->declined;
	gap_stats_add(&execution->key, &counts);
}

void
gap_report_end(QueryDesc *query)
{
	GapExecution *execution;

	/* The server gives a worker its part of the plan without the marks. */
	if (!gap_has_decisions(query->plannedstmt) && !IsParallelWorker())
		return;
	execution = execution_of(query->estate);
	if (execution->counted)
		count_execution(execution, query);
	else if (IsParallelWorker() && execution->fall_back.reason != GAP_OK)
		gap_stats_post_to_leader(query->sourceText, execution->fall_back);
}
