/*
 * report.c
 *		Writes reasons to the log, at the level DEBUG1.
 */
#include "postgres.h"

#include "common/report.h"

static void
report(const char *what, GapReason reason)
{
	const GapReasonText *text = gap_reason_text(reason);

	ereport(DEBUG1, errmsg_internal("gapsample %s: %s", what, text->name),
			errdetail_internal("%s", text->sentence),
			text->remedy != NULL ? errhint("%s", text->remedy) : 0);
}

void
gap_report_declined(GapReason reason)
{
	if (reason != GAP_OK && reason != GAP_NOT_ASKED)
		report("declined", reason);
}

void
gap_report_fall_back(GapReason reason)
{
	report("fell back", reason);
}
