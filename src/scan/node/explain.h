/*
 * explain.h
 *		What our nodes need for EXPLAIN.
 */
#ifndef GAP_EXPLAIN_H
#define GAP_EXPLAIN_H

#include "index/bounds.h"
#include "scan/heap/compat.h"

static inline void
gap_explain_bounds(const GapBounds *bounds, ExplainState *explain)
{
	if (bounds != NULL)
		ExplainPropertyText("Sample Index", gap_bounds_name(bounds), explain);
}

#endif /* GAP_EXPLAIN_H */
