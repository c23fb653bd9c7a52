/*
 * source_scan.c
 *		The GapSkipScan that fetches a race's candidates; see race/source.h.
 */
#include "postgres.h"

#include "scan/method/method.h"
#include "scan/node/explain.h"
#include "scan/node/jobs.h"

static void
begin_scan(CustomScanState *node, EState *estate pg_attribute_unused(),
		   int eflags)
{
	CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	GapSourceScanSpec *spec = gap_read_spec(plan);

	gap_settle_heap_slot(node);
	gap_source_init((GapSource *) node, &spec->source,
					gap_init_condition(node, GAP_SCAN_GUARD),
					plan->custom_plans != NIL ? gap_init_child(node, 0, eflags)
											  : NULL);
	pfree(spec);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	return ExecScan(&node->ss, gap_source_fetch, gap_stays_chosen);
}

static void
end_scan(CustomScanState *node)
{
	gap_source_end((GapSource *) node);
	gap_end_children(node);
}

/* The entries' plan is restarted if they are read. */
static void
rescan(CustomScanState *node)
{
	if (node->custom_ps != NIL && node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(linitial(node->custom_ps), node->ss.ps.chgParam);
}

static void
explain_scan(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	GapSource *source = (GapSource *) node;

	if (source->guard != NULL)
		gap_explain_expression(node, "Recheck Cond", GAP_SCAN_GUARD, ancestors,
							   explain);
	gap_explain_bounds(source->bounds, false, explain);
	if (explain->analyze && source->entries != NULL)
		gap_explain_entries(source->entries_before + source->entries->count,
							source->fetches, explain);
}

static const CustomExecMethods exec_methods = {
	.CustomName = GAP_SKIP_NAME,
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.ExplainCustomScan = explain_scan,
};

Node *
gap_create_source_scan(void)
{
	Node *state = gap_node_state(sizeof(GapSource), &exec_methods);

	gap_ask_for_heap_slot((CustomScanState *) state);
	return state;
}
