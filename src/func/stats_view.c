/*
 * stats_view.c
 *		gapsample_stats and gapsample_stats_reset()
 */
#include "postgres.h"

#include "catalog/pg_authid.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

#include "common/stats.h"

static void
require_stats(void)
{
	if (!gap_stats_are_kept())
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("gapsample is not counting queries"),
				errhint("Add gapsample to \"shared_preload_libraries\", leave "
						"\"gapsample.stats_max\" above 0, and restart the "
						"server."));
}

static void
return_row(ReturnSetInfo *result, const GapStatsRow *row)
{
	const GapCounts *counts = &row->counts;
	bool has_reason = counts->last_reason != GAP_OK;
	Datum values[] = {
		ObjectIdGetDatum(row->key.userid),
		ObjectIdGetDatum(row->key.dbid),
		Int64GetDatum((int64) row->key.queryid),
		Int64GetDatum(counts->skipped),
		Int64GetDatum(counts->fell_back),
		Int64GetDatum(counts->declined),
		Int64GetDatum(counts->pages),
		Int64GetDatum(counts->wasted_pages),
		has_reason
			? CStringGetTextDatum(gap_reason_text(counts->last_reason)->name)
			: (Datum) 0};
	bool nulls[lengthof(values)] = {[lengthof(values) - 1] = !has_reason};

	if (result->setDesc->natts != lengthof(values))
		elog(ERROR, "incorrect number of output arguments");
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(gapsample_stats);
Datum
gapsample_stats(PG_FUNCTION_ARGS)
{
	bool sees_all = has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_STATS);
	GapStatsRow *rows;
	int count;

	require_stats();
	InitMaterializedSRF(fcinfo, 0);
	rows = gap_stats_rows(&count);
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (sees_all || rows[i].key.userid == GetUserId())
			return_row((ReturnSetInfo *) fcinfo->resultinfo, &rows[i]);
	}
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(gapsample_stats_reset);
Datum
gapsample_stats_reset(PG_FUNCTION_ARGS)
{
	(void) fcinfo;
	require_stats();
	gap_stats_reset();
	PG_RETURN_VOID();
}
