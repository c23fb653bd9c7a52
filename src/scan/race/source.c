/*
 * source.c
 *		Fetches the row whose root is at an address.
 *
 * Every visible row has exactly one root, so a slot and an index entry can be
 * treated alike.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pgstat.h"

#include "scan/race/source.h"

void
gap_source_init(GapSource *source, const GapSourceSpec *spec, ExprState *guard,
				PlanState *entries)
{
	Relation rel = source->base.ss.ss_currentRelation;

	Assert(entries != NULL || !spec->scan.entries_only);
	source->spec = *spec;
	source->guard = guard;
	if (!spec->scan.entries_only)
		source->bounds = gap_bounds_open(rel);
	if (entries != NULL)
	{
		source->entries = palloc(sizeof(GapEntries));
		gap_entries_init(source->entries, entries, rel, &source->named);
		gap_entries_forgo_bitmap(source->entries);
	}
}

void
gap_source_end(GapSource *source)
{
	if (source->reader.rel != NULL)
		gap_heap_end(&source->reader);
	if (source->entries != NULL)
		gap_entries_close(source->entries);
	gap_bounds_close(source->bounds);
}

void
gap_source_start(GapSource *source, GapLookahead *lookahead, GapTally *tally)
{
	ScanState *node = &source->base.ss;

	if (source->reader.rel == NULL)
		gap_heap_begin(&source->reader, node->ss_currentRelation,
					   node->ps.state->es_snapshot, lookahead);
	gap_bounds_new_scan(source->bounds);
	source->counted = false;
	source->tally = tally;
	if (source->entries != NULL)
	{
		source->entries_before += source->entries->count;
		gap_entries_reset(source->entries);
	}
}

/* The set of pages is emptied for every scan, so it is kept small. */
void
gap_source_open_entries(GapSource *source, int sharers)
{
	gap_page_set_empty(&source->named, source->reader.nblocks,
					   Min((Size) work_mem * 1024 / 8 / sharers, 4 * BLCKSZ),
					   source->base.ss.ps.state->es_query_cxt);
	gap_entries_open(source->entries, !gap_entries_can_step(source->entries));
}

double
gap_source_known_pages(const GapSource *source)
{
	const GapEntries *entries = source->entries;
	GapRival rival = source->spec.scan.rival;

	if (entries == NULL || rival == GAP_RIVAL_OTHER)
		return 0;

	/* The pages of a joined table are counted with that table's own scan. */
	return (entries->join == NULL ? entries->index_pages : 0) +
		   (rival != GAP_RIVAL_INDEX_ONLY ? entries->heap_pages : 0);
}

bool
gap_source_may_hold(GapSource *source, GapAddress address)
{
	GapBounds *bounds = gap_useful_bounds(source->bounds, &source->reader);

	if (unlikely(!source->counted))
	{
		source->counted = true;
		pgstat_count_heap_scan(source->reader.rel);
		if (bounds != NULL)
			gap_bounds_count_scan(bounds);
	}
	return bounds == NULL ||
		   gap_address_offset(address) <=
			   gap_bound_of(bounds, gap_address_page(address));
}

TupleTableSlot *
gap_source_try(GapSource *source, GapAddress address, bool from_entries)
{
	TupleTableSlot *row;

	Assert(from_entries || !source->spec.scan.entries_only);
	source->has_address = true;
	source->address = address;
	source->from_entries = from_entries;
	row = ExecProcNode(&source->base.ss.ps);
	return TupIsNull(row) ? NULL : row;
}

void
gap_source_list_page(GapSource *source, BlockNumber page, GapPageRows *rows)
{
	GapHeapReader *reader = &source->reader;
	OffsetNumber last;

	reader->keep_pages = true;
	last = gap_heap_open_page(reader, page);
	last = Min(last, MaxHeapTuplesPerPage);
	rows->count = 0;
	for (OffsetNumber offset = FirstOffsetNumber; offset <= last; offset++)
		if (gap_heap_is_visible(reader, offset))
			rows->offsets[rows->count++] = offset;
	gap_heap_unlock_page(reader);
	source->fetches += rows->count;
}

TupleTableSlot *
gap_source_try_listed(GapSource *source, OffsetNumber offset)
{
	TupleTableSlot *row;

	gap_heap_fetch(&source->reader, offset, &source->tuple);
	source->is_listed = true;
	row = gap_source_try(
		source, gap_address(source->reader.blockno, offset, true), true);
	source->is_listed = false;
	return row;
}

/* Only an index scan would have marked a dead entry. */
static void
count_entry(GapSource *source, bool live)
{
	GapRival rival = source->spec.scan.rival;

	source->fetches++;
	if (rival == GAP_RIVAL_INDEX || rival == GAP_RIVAL_INDEX_ONLY)
		*(live ? &source->tally->live : &source->tally->dead) += 1;
}

static bool
find_visible_row(GapSource *source)
{
	GapHeapReader *reader = &source->reader;
	GapPageRows rows;
	bool live;

	rows.count = 0;
	reader->keep_pages = source->from_entries;
	gap_heap_open_page(reader, gap_address_page(source->address));
	live = gap_heap_add_version(&rows, reader->rel, reader->buffer,
								reader->snapshot,
								gap_address_offset(source->address));
	if (rows.count > 0)
		gap_heap_fetch(reader, rows.offsets[0], &source->tuple);
	gap_heap_unlock_page(reader);
	if (source->from_entries)
		count_entry(source, live);
	return rows.count > 0;
}

TupleTableSlot *
gap_source_fetch(ScanState *node)
{
	GapSource *source = (GapSource *) node;
	TupleTableSlot *slot = node->ss_ScanTupleSlot;
	ExprContext *context = node->ps.ps_ExprContext;
	bool has_address = source->has_address;

	source->has_address = false;
	if (!has_address || (!source->is_listed && !find_visible_row(source)))
		return ExecClearTuple(slot);

	ExecStoreBufferHeapTuple(&source->tuple, slot, source->reader.buffer);
	if (source->from_entries)
		pgstat_count_heap_fetch(node->ss_currentRelation);
	else
		pgstat_count_heap_getnext(node->ss_currentRelation);

	context->ecxt_scantuple = slot;
	if ((source->from_entries &&
		 !gap_address_needs_recheck(source->address)) ||
		ExecQualAndReset(source->guard, context))
	{
		source->tally->rows += !source->from_entries;
		return slot;
	}
	InstrCountFiltered2(node, 1);
	return ExecClearTuple(slot);
}

void
gap_source_release(GapSource *source)
{
	ExecClearTuple(source->base.ss.ss_ScanTupleSlot);
	gap_heap_release_page(&source->reader);
}
