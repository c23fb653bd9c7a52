/*
 * explain.h
 *		What our nodes need for EXPLAIN.
 */
#ifndef GAP_EXPLAIN_H
#define GAP_EXPLAIN_H

#include "index/bounds.h"
#include "scan/heap/compat.h"

/* Under ANALYZE, only if it was used, which a worker may have done for us. */
static inline void
gap_explain_bounds(const GapBounds *bounds, bool left_to_workers,
				   ExplainState *explain)
{
	if (bounds != NULL &&
		(!explain->analyze || left_to_workers || gap_bounds_were_used(bounds)))
		ExplainPropertyText("Sample Index", gap_bounds_name(bounds), explain);
}

static inline void
gap_explain_entries(int64 entries, int64 rows, ExplainState *explain)
{
	ExplainPropertyInteger("Entries Read", NULL, entries, explain);
	ExplainPropertyInteger("Rows Fetched", NULL, rows, explain);
}

static inline void
gap_explain_fall_backs(int64 count, ExplainState *explain)
{
	ExplainPropertyBool("Fell Back", count > 0, explain);
	if (count > 0 || explain->format != EXPLAIN_FORMAT_TEXT)
		ExplainPropertyInteger("Fall-Backs", NULL, count, explain);
}

#endif /* GAP_EXPLAIN_H */
