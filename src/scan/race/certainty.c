/*
 * certainty.c
 *		Walks the executor's nodes, so that pruning and growth are allowed for.
 *
 * No statistic decides what is certain.  A node that we do not know is taken
 * to do nothing.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "scan/race/certainty.h"

void
gap_certainty_init(GapCertainty *certainty, PlanState *plan, bool may_stop)
{
	Index size = plan->state->es_range_table_size + 1;

	*certainty = (GapCertainty){.plan = plan, .may_stop = may_stop};
	certainty->table_pages = palloc(size * sizeof(double));
	certainty->sources = palloc0(size * sizeof(GapSource *));
	for (Index rti = 0; rti < size; rti++)
		certainty->table_pages[rti] = -1;
}

void
gap_certainty_start(GapCertainty *certainty, const GapSources *sources)
{
	ListCell *cell;

	foreach(cell, sources->all)
		certainty->sources[gap_source_rti(lfirst(cell))] = NULL;
	for (int i = 0; i < sources->count; i++)
		certainty->sources[gap_source_rti(sources->present[i])] =
			sources->present[i];
	certainty->has_rows = false;
}

void
gap_certainty_rescan(GapCertainty *certainty, Bitmapset *changed)
{
	bms_free(certainty->changed);
	certainty->changed = bms_copy(changed);
	certainty->rescanned = true;
}

void
gap_certainty_note_row(GapCertainty *certainty)
{
	certainty->has_rows = true;
}

static double when_run_out(GapCertainty *certainty, PlanState *node,
						   bool prunable);

static double
scan_pages(GapCertainty *certainty, ScanState *node, bool prunable)
{
	Index rti = ((Scan *) node->ps.plan)->scanrelid;
	const GapSource *source = certainty->sources[rti];

	if (!IsA(node, SeqScanState))
		return source != NULL ? gap_source_known_pages(source) : 0;
	if (certainty->may_stop || (prunable && source == NULL))
		return 0;
	if (source != NULL)
		return source->reader.nblocks;
	if (certainty->table_pages[rti] < 0)
		certainty->table_pages[rti] =
			RelationGetNumberOfBlocks(node->ss_currentRelation);
	return certainty->table_pages[rti];
}

static double
members_pages(GapCertainty *certainty, PlanState **members, int count,
			  bool prunable)
{
	double pages = 0;

	for (int i = 0; i < count; i++)
		pages += when_run_out(certainty, members[i], prunable);
	return pages;
}

/* For a node that is asked for one row at least. */
static double
when_started(GapCertainty *certainty, PlanState *node, bool prunable)
{
	if (IsA(node, SortState))
		return when_run_out(certainty, node, prunable);
	if (IsA(node, MaterialState))
		return when_started(certainty, outerPlanState(node), prunable);
	return 0;
}

static double
join_pages(GapCertainty *certainty, JoinState *join, bool prunable)
{
	PlanState *left = outerPlanState(join);
	PlanState *right = innerPlanState(join);
	bool keeps_left =
		join->jointype == JOIN_LEFT || join->jointype == JOIN_ANTI;
	double outer;
	double inner;

	if (IsA(join, MergeJoinState))
		return (keeps_left ? when_run_out(certainty, left, prunable)
						   : when_started(certainty, left, prunable)) +
			   (certainty->has_rows && !keeps_left
					? when_started(certainty, right, prunable)
					: 0);

	outer = when_run_out(certainty, left, prunable);
	inner = when_run_out(certainty, right, prunable);

	/* Whichever side it starts with may turn out to be empty. */
	if (IsA(join, HashJoinState))
		return certainty->has_rows ? outer + inner
			   : keeps_left		   ? outer
								   : Min(outer, inner);

	if (join->single_match || join->jointype == JOIN_ANTI)
		return outer;
	if (((NestLoop *) join->ps.plan)->nestParams == NIL)
		return certainty->has_rows ? outer + inner : outer;

	/* An index scan with parameters has pages only if they have a row. */
	return IsA(right, IndexScanState) || IsA(right, IndexOnlyScanState) ||
				   IsA(right, BitmapHeapScanState)
			   ? outer + inner
			   : outer;
}

/* "prunable" says that only a scan that has passed the roll call will run. */
static double
when_run_out(GapCertainty *certainty, PlanState *node, bool prunable)
{
	check_stack_depth();
	if (node == NULL)
		return 0;
	switch (nodeTag(node))
	{
		case T_SeqScanState:
		case T_IndexScanState:
		case T_IndexOnlyScanState:
		case T_BitmapHeapScanState:
			return scan_pages(certainty, (ScanState *) node, prunable);
		case T_AppendState:
			return members_pages(
				certainty, ((AppendState *) node)->appendplans,
				((AppendState *) node)->as_nplans,
				prunable || ((AppendState *) node)->as_prune_state != NULL);
		case T_MergeAppendState:
			return members_pages(
				certainty, ((MergeAppendState *) node)->mergeplans,
				((MergeAppendState *) node)->ms_nplans,
				prunable ||
					((MergeAppendState *) node)->ms_prune_state != NULL);
		case T_NestLoopState:
		case T_MergeJoinState:
		case T_HashJoinState:
			return join_pages(certainty, (JoinState *) node, prunable);
		case T_ResultState:
			prunable |= ((ResultState *) node)->resconstantqual != NULL;
			break;
		case T_SubqueryScanState:
			return when_run_out(
				certainty, ((SubqueryScanState *) node)->subplan, prunable);
		case T_GatherState:
			certainty->processes =
				Max(certainty->processes,
					((Gather *) node->plan)->num_workers + 1);
			break;
		case T_HashState:
		case T_SortState:
		case T_MaterialState:
		case T_AggState:
			if (certainty->rescanned &&
				!bms_overlap(node->plan->allParam, certainty->changed))
				return 0;
			break;
		case T_GatherMergeState:
		case T_IncrementalSortState:
		case T_GroupState:
		case T_UniqueState:
			break;
		default:
			return 0;
	}
	return when_run_out(certainty, outerPlanState(node), prunable);
}

double
gap_certain_pages(GapCertainty *certainty)
{
	certainty->processes = 1;
	return when_run_out(certainty, certainty->plan, false);
}
