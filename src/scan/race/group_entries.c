/*
 * group_entries.c
 *		Merges the indexes of a table's partitions, as a Merge Append would.
 */
#include "postgres.h"

#include "access/relscan.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "scan/race/group_entries.h"

/* A binaryheap has the greatest first. */
static int
compare_sources(Datum left, Datum right, void *context)
{
	GapGroupEntries *entries = context;

	return gap_compare_groups(entries->grouping,
							  entries->current[DatumGetInt32(right)],
							  entries->current[DatumGetInt32(left)]);
}

void
gap_group_entries_init(GapGroupEntries *entries, GapSources *sources,
					   const GapGrouping *grouping)
{
	int count = list_length(sources->all);

	*entries = (GapGroupEntries){.sources = sources, .grouping = grouping};
	entries->current = palloc(count * sizeof(GapGroupValues));
	for (int i = 0; i < count; i++)
		entries->current[i] = gap_new_group_values(grouping->count);
	entries->heap = binaryheap_allocate(count, compare_sources, entries);
	entries->group = gap_new_group_values(grouping->count);
	entries->group_context = AllocSetContextCreate(
		CurrentMemoryContext, "GapGroups group", ALLOCSET_SMALL_SIZES);
	entries->scratch = AllocSetContextCreate(
		CurrentMemoryContext, "GapGroups comparisons", ALLOCSET_SMALL_SIZES);
	gap_pool_init(&entries->pool);
}

void
gap_group_entries_start(GapGroupEntries *entries)
{
	binaryheap_reset(entries->heap);
	entries->opened = 0;
	entries->has_group = false;
	entries->known_pages = 0;
}

static inline bool
step(GapGroupEntries *entries, int number)
{
	GapSource *source = entries->sources->present[number];
	GapGroupValues values = entries->current[number];

	if (source->entries->stage != GAP_ENTRIES_STEPPING ||
		!gap_entries_step(source->entries))
		return false;
	for (int i = 0; i < entries->grouping->count; i++)
		values.values[i] = gap_entries_value(
			source->entries, source->spec.group_columns[i], &values.nulls[i]);
	return true;
}

static void
begin_turn(GapGroupEntries *entries, GapSource *source)
{
	entries->known_pages -= gap_source_known_pages(source);
	gap_entries_begin_turn(source->entries);
	MemoryContextReset(entries->scratch);
}

static void
end_turn(GapGroupEntries *entries, GapSource *source)
{
	gap_entries_end_turn(source->entries);
	entries->known_pages += gap_source_known_pages(source);
}

bool
gap_group_entries_open(GapGroupEntries *entries)
{
	int number = entries->opened;
	GapSource *source;

	if (number == entries->sources->count)
		return false;
	source = entries->sources->present[entries->opened++];
	begin_turn(entries, source);
	gap_source_open_entries(source, entries->sources->count);
	if (step(entries, number))
	{
		MemoryContext caller = MemoryContextSwitchTo(entries->scratch);

		binaryheap_add(entries->heap, Int32GetDatum(number));
		MemoryContextSwitchTo(caller);
	}
	end_turn(entries, source);
	return true;
}

bool
gap_group_entries_next_group(GapGroupEntries *entries)
{
	MemoryContext caller;
	GapGroupValues first;
	GapSource *source;
	int number;

	if (binaryheap_empty(entries->heap))
		return false;
	number = DatumGetInt32(binaryheap_first(entries->heap));
	source = entries->sources->present[number];
	first = entries->current[number];
	Assert(!entries->has_group ||
		   gap_compare_groups(entries->grouping, first, entries->group) > 0);

	MemoryContextReset(entries->group_context);
	caller = MemoryContextSwitchTo(entries->group_context);
	for (int i = 0; i < entries->grouping->count; i++)
	{
		Form_pg_attribute type =
			TupleDescAttr(source->entries->scan->xs_itupdesc,
						  source->spec.group_columns[i] - 1);

		entries->group.nulls[i] = first.nulls[i];
		entries->group.values[i] =
			first.nulls[i]
				? (Datum) 0
				: datumCopy(first.values[i], type->attbyval, type->attlen);
	}
	MemoryContextSwitchTo(caller);
	entries->has_group = true;
	gap_pool_start(&entries->pool, 1);
	return true;
}

/* Comparisons may leak, and an index keeps what it allocates. */
static inline bool
is_in_group(const GapGroupEntries *entries, int number)
{
	GapGroupValues current = entries->current[number];
	MemoryContext caller;
	int order;

	if (entries->grouping->count == 1 &&
		current.values[0] == entries->group.values[0] &&
		current.nulls[0] == entries->group.nulls[0])
		return true;
	caller = MemoryContextSwitchTo(entries->scratch);
	order = gap_compare_groups(entries->grouping, current, entries->group);
	MemoryContextSwitchTo(caller);
	return order == 0;
}

bool
gap_group_entries_read(GapGroupEntries *entries)
{
	MemoryContext caller;
	GapSource *source;
	bool more = true;
	int count = 0;
	int number;

	if (binaryheap_empty(entries->heap))
		return false;
	number = DatumGetInt32(binaryheap_first(entries->heap));
	source = entries->sources->present[number];

	gap_pool_make_room(&entries->pool);
	begin_turn(entries, source);
	for (; more && count < GAP_ENTRIES_STRIDE && is_in_group(entries, number);
		 count++)
	{
		gap_pool_offer(&entries->pool,
					   gap_address_in(number, source->entries->address));
		more = step(entries, number);
	}
	end_turn(entries, source);

	caller = MemoryContextSwitchTo(entries->scratch);
	if (more)
		binaryheap_replace_first(entries->heap, Int32GetDatum(number));
	else
		binaryheap_remove_first(entries->heap);
	MemoryContextSwitchTo(caller);
	return count > 0;
}
