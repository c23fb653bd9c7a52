/*
 * group_values.h
 *		The values that say which group a row is in, and their order.
 */
#ifndef GAP_GROUP_VALUES_H
#define GAP_GROUP_VALUES_H

#include "executor/tuptable.h"
#include "utils/sortsupport.h"

/* One column to sort by. */
typedef struct GapSortColumn
{
	int column; /* from 0 */
	Oid less;	/* the operator that puts one value before another */
	Oid equal;
	Oid collation;
	bool nulls_first;
} GapSortColumn;

typedef struct GapGroupValues
{
	Datum *values;
	bool *nulls;
} GapGroupValues;

/* The columns that make a group, and how to compare them. */
typedef struct GapGrouping
{
	int count;
	const GapSortColumn *columns;
	SortSupport order;
	GapGroupValues of_row; /* for gap_group_of() */
} GapGrouping;

static inline GapGroupValues
gap_new_group_values(int count)
{
	return (GapGroupValues){palloc0(count * sizeof(Datum)),
							palloc0(count * sizeof(bool))};
}

static inline void
gap_grouping_init(GapGrouping *grouping, const GapSortColumn *columns,
				  int count)
{
	*grouping =
		(GapGrouping){count, columns, palloc0(count * sizeof(SortSupportData)),
					  gap_new_group_values(count)};
	for (int i = 0; i < count; i++)
	{
		SortSupport order = &grouping->order[i];

		order->ssup_cxt = CurrentMemoryContext;
		order->ssup_collation = columns[i].collation;
		order->ssup_nulls_first = columns[i].nulls_first;
		PrepareSortSupportFromOrderingOp(columns[i].less, order);
	}
}

/* Good until the next call, and for as long as the row is. */
static inline GapGroupValues
gap_group_of(const GapGrouping *grouping, TupleTableSlot *row)
{
	GapGroupValues group = grouping->of_row;

	for (int i = 0; i < grouping->count; i++)
		group.values[i] = slot_getattr(row, grouping->columns[i].column + 1,
									   &group.nulls[i]);
	return group;
}

/* A comparison may leak memory. */
static inline int
gap_compare_groups(const GapGrouping *grouping, GapGroupValues left,
				   GapGroupValues right)
{
	for (int i = 0; i < grouping->count; i++)
	{
		int result;

		/* The same value, or the same pointer. */
		if (left.values[i] == right.values[i] &&
			left.nulls[i] == right.nulls[i])
			continue;
		result =
			ApplySortComparator(left.values[i], left.nulls[i], right.values[i],
								right.nulls[i], &grouping->order[i]);
		if (result != 0)
			return result;
	}
	return 0;
}

#endif /* GAP_GROUP_VALUES_H */
