/*
 * groups.h
 *		Each group in random order, cut at n: the GapCut and GapGroups nodes.
 *
 * A GapCut goes below PostgreSQL's sort, and spares it the rows that cannot be
 * among their group's first n.  A GapGroups goes above that sort, and does
 * without it for as long as drawing from an index's entries is cheaper.  Its
 * first child is the sort, and the others are an Index Scan for each table.
 *
 * Both have the custom_exprs of a GapShuffle.  Of the two, only a GapCut
 * applies the condition.
 */
#ifndef GAP_GROUPS_H
#define GAP_GROUPS_H

#include "utils/sortsupport.h"

#include "scan/race/random_key.h"
#include "scan/store/returned.h"

/* custom_private: the spec, and then lists. */
enum
{
	GAP_GROUPS_ORDER =
		1, /* a GapOrder, which starts with the group's columns */
	GAP_GROUPS_IDENTITY, /* the columns that tell rows apart, from 0 */
	GAP_GROUPS_INDEXES	 /* for each scan: a GapVouching, and the index's
						  * columns that hold the group's, from 1 */
};

/* What an entry shows of the work that PostgreSQL's plan has to do. */
typedef enum GapVouching
{
	GAP_VOUCHES_NOTHING,
	GAP_VOUCHES_PAGE, /* it reads the page that the entry names */
	GAP_VOUCHES_SCAN  /* it has the same Index Scan */
} GapVouching;

typedef struct GapGroupsSpec
{
	GapDemand demand; /* GAP_DEMAND_AT_MOST is for each group */
	GapKeySpec key;	  /* its column is negative below a reservoir */
	int group_columns;
	bool cuts; /* has a GapCut any use for the key? */
} GapGroupsSpec;

/* The values of a group's columns. */
typedef struct GapGroupValues
{
	Datum *values;
	bool *nulls;
} GapGroupValues;

/* Where a GapGroups has got to. */
typedef struct GapProgress
{
	int columns;
	SortSupport order;
	GapGroupValues group; /* all earlier groups are done with */
	double covered;		  /* and so are this one's keys below this */
	GapReturned *returned;
} GapProgress;

static inline int
gap_compare_groups(const GapProgress *progress, GapGroupValues left,
				   GapGroupValues right)
{
	for (int i = 0; i < progress->columns; i++)
	{
		int result;

		/* The same value, or the same pointer. */
		if (left.values[i] == right.values[i] &&
			left.nulls[i] == right.nulls[i])
			continue;
		result =
			ApplySortComparator(left.values[i], left.nulls[i], right.values[i],
								right.nulls[i], &progress->order[i]);
		if (result != 0)
			return result;
	}
	return 0;
}

static inline GapGroupValues
gap_new_group_values(int columns)
{
	return (GapGroupValues){palloc0(columns * sizeof(Datum)),
							palloc0(columns * sizeof(bool))};
}

/* The GapCut will leave out what has been done with, or nothing for NULL. */
extern void gap_cut_resume(PlanState *node, const GapProgress *progress);

#endif /* GAP_GROUPS_H */
