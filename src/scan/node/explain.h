/*
 * explain.h
 *		What our nodes need for EXPLAIN.
 */
#ifndef GAP_EXPLAIN_H
#define GAP_EXPLAIN_H

#include "commands/explain.h"
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif

#include "index/bounds.h"

static inline void
gap_explain_bounds(const GapBounds *bounds, ExplainState *explain)
{
	if (bounds != NULL)
		ExplainPropertyText("Sample Index", gap_bounds_name(bounds), explain);
}

#endif /* GAP_EXPLAIN_H */
