/*
 * explain.h
 *		What our nodes need for EXPLAIN.
 */
#ifndef GAP_EXPLAIN_H
#define GAP_EXPLAIN_H

#include "utils/ruleutils.h"

#include "scan/node/nodes.h"
#include "scan/race/race.h"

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

static inline void
gap_explain_race(const GapRace *race, int64 rows, int64 fall_backs,
				 ExplainState *explain)
{
	if (!explain->analyze)
		return;
	ExplainPropertyInteger("Rungs", NULL, race->draw.rung_count, explain);
	ExplainPropertyFloat("Rung Pages", NULL, gap_race_pages(race), 0, explain);
	ExplainPropertyInteger("Rung Rows", NULL, rows, explain);
	gap_explain_fall_backs(fall_backs, explain);
}

/* Shows one of the node's custom_exprs. */
static inline void
gap_explain_expression(CustomScanState *node, const char *label, int position,
					   List *ancestors, ExplainState *explain)
{
	List *context = set_deparse_context_plan(explain->deparse_cxt,
											 node->ss.ps.plan, ancestors);

	ExplainPropertyText(
		label,
		deparse_expression((Node *) gap_expression(node, position), context,
						   explain->verbose, false),
		explain);
}

#endif /* GAP_EXPLAIN_H */
