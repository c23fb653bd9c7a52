/*
 * sources.c
 *		Keeps a node's sources in step with the scans of PostgreSQL's plan.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "miscadmin.h"

#include "scan/race/roll_call.h"
#include "scan/race/sources.h"

/* Any busy table has a few dead entries; these are not worth a whole scan. */
#define FEW_DEAD_ENTRIES 16

void
gap_sources_init(GapSources *sources, CustomScanState *parent, List *plans,
				 PlanState *rival, int eflags)
{
	Bitmapset *unpruned;
	ListCell *cell;

	*sources = (GapSources){.rival = rival};
	foreach(cell, plans)
		sources->planned = bms_add_member(
			sources->planned,
			(int) lfirst_node(CustomScan, cell)->scan.scanrelid);
	unpruned = gap_tables_in_plan(rival, sources->planned);
	foreach(cell, plans)
		if (bms_is_member((int) ((Scan *) lfirst(cell))->scanrelid, unpruned))
			sources->all = lappend(
				sources->all,
				ExecInitNode(lfirst(cell), parent->ss.ps.state, eflags));
	parent->custom_ps = list_concat(parent->custom_ps, sources->all);

	Assert(list_length(sources->all) <= GAP_MOST_TABLES);
	sources->present = palloc(list_length(sources->all) * sizeof(GapSource *));
	gap_lookahead_init(&sources->lookahead);
}

void
gap_sources_rescan(GapSources *sources, Bitmapset *changed)
{
	ListCell *cell;

	gap_sources_release(sources);

	/* The next scan may read other partitions, and an open index has a pin. */
	for (int i = 0; i < sources->count && list_length(sources->all) > 1; i++)
		if (sources->present[i]->entries != NULL)
			gap_entries_close(sources->present[i]->entries);
	if (changed != NULL)
		foreach(cell, sources->all)
			UpdateChangedParamSet(lfirst(cell), changed);
}

bool
gap_sources_start(GapSources *sources)
{
	Bitmapset *present;
	bool sure = gap_tables_to_read(sources->rival, sources->planned, &present);
	ListCell *cell;

	sources->count = 0;
	sources->tally = (GapTally){0};
	foreach(cell, sources->all)
	{
		GapSource *source = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (!sure || !bms_is_member((int) gap_source_rti(source), present))
			continue;

		/* Its entries may be read before it is run. */
		if (source->base.ss.ps.chgParam != NULL)
			ExecReScan(&source->base.ss.ps);
		gap_source_start(source, &sources->lookahead, &sources->tally);
		sources->present[sources->count++] = source;
	}
	Assert(!sure || sources->count == bms_num_members(present));
	bms_free(present);
	return sure;
}

GapSource *
gap_sources_turn_to(GapSources *sources, GapAddress address)
{
	GapSource *source = sources->present[gap_address_table(address)];

	Assert(gap_address_table(address) < sources->count);
	if (source != sources->last)
		gap_sources_release(sources);
	sources->last = source;
	return source;
}

TupleTableSlot *
gap_sources_try(GapSources *sources, GapAddress address, bool from_entries)
{
	return gap_source_try(gap_sources_turn_to(sources, address), address,
						  from_entries);
}

void
gap_sources_release(GapSources *sources)
{
	if (sources->last != NULL)
		gap_source_release(sources->last);
	sources->last = NULL;
}

/* A standby neither marks dead entries nor trusts the marks. */
bool
gap_sources_have_many_dead(const GapSources *sources)
{
	return sources->tally.dead > FEW_DEAD_ENTRIES + sources->tally.live / 4 &&
		   !RecoveryInProgress();
}
