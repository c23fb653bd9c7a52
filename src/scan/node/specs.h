/*
 * specs.h
 *		What the planner tells each node.
 *
 * A node's spec is a struct, in a bytea that is first in its custom_private.
 * Expressions go in its custom_exprs, so that the planner finishes them, at
 * the positions named here.  The operands of a scale come last.
 */
#ifndef GAP_SPECS_H
#define GAP_SPECS_H

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/plannodes.h"

#include "common/compat.h"
#include "scan/race/random_key.h"
#include "scan/race/share.h"
#include "scan/store/fingerprint.h"
#include "scan/store/group_values.h"
#include "scan/store/rows.h"

/* Which of the two nodes of one name a spec is for.  It comes first. */
typedef enum GapJob
{
	GAP_JOB_ROWS,
	GAP_JOB_COUNT,
	GAP_JOB_SOURCE,
	GAP_JOB_CONDITION
} GapJob;

/* How many rows in random order the plan above will ask for. */
typedef enum GapDemand
{
	GAP_DEMAND_OPEN,   /* the count and the offset, and maybe more */
	GAP_DEMAND_LIMIT,  /* no more than those */
	GAP_DEMAND_AT_MOST /* all, so the node must stop; for each group if any */
} GapDemand;

/*
 * GapShuffle, GapGroups and GapCut.  Their children return the columns of the
 * node's scan tuple.  The first two have an identity too; see
 * gap_read_identity().
 */
typedef struct GapRowsSpec
{
	GapJob job;
	GapDemand demand;
	bool with_ties;
	GapKeySpec key;
	int filter_column; /* an aggregate's FILTER, or GAP_NO_COLUMN */
	bool cuts;		   /* may a GapCut drop rows by their keys? */
	bool lazy;		   /* does PostgreSQL's plan read a group at a time? */
	int group_columns; /* how many of the sort's columns come before the key */
	int sort_columns;
	GapSortColumn sort[FLEXIBLE_ARRAY_MEMBER];
} GapRowsSpec;

enum
{
	GAP_ROWS_COUNT, /* a bigint */
	GAP_ROWS_OFFSET /* likewise */
};

/* The children of either GapShuffle. */
enum
{
	GAP_SHUFFLE_JOINS,
	GAP_SHUFFLE_RIVAL
};

/* approx_count's GapShuffle.  It and its rival return just the count. */
typedef struct GapCountSpec
{
	GapJob job;
	int filter_column; /* of the joins' rows */
} GapCountSpec;

enum
{
	GAP_COUNT_ERROR,
	GAP_COUNT_CONFIDENCE
};

/* A source's GapSkipScan.  Its child, if any, is the plan for the entries. */
typedef struct GapSourceScanSpec
{
	GapJob job;
	GapSourceSpec source;
} GapSourceScanSpec;

typedef enum GapConditionKind
{
	GAP_CONDITION_FILTER,	/* gap_filter(x) */
	GAP_CONDITION_BELOW,	/* random() < x */
	GAP_CONDITION_ABOVE,	/* random() > x */
	GAP_CONDITION_BERNOULLI /* TABLESAMPLE BERNOULLI (x) */
} GapConditionKind;

/*
 * A condition's GapSkipScan.  Its children are PostgreSQL's own scan, and the
 * plan for the entries if there is one.
 */
typedef struct GapConditionSpec
{
	GapJob job;
	GapConditionKind kind;
	GapScaleSteps scale;
	GapShareSpec share;
	int earlier_conditions; /* how many of its quals come before x's */
} GapConditionSpec;

enum
{
	GAP_SCAN_GUARD,	   /* a source has only this one */
	GAP_SCAN_ARGUMENT, /* x, as a float8 */
	GAP_SCAN_CONDITION /* the whole of the condition, for EXPLAIN */
};

/* The share of the rows that pass a condition, or -1 if x is an error. */
static inline double
gap_condition_fraction(GapConditionKind kind, GsScale scale, double x)
{
	if (kind == GAP_CONDITION_FILTER)
		return x >= 0 && x <= 1 ? x : -1;
	if (kind == GAP_CONDITION_BERNOULLI)
		return x >= 0 && x <= 100 ? x / 100 : -1;
	if (!gs_scale_is_linear(scale))
		return -1;
	return kind == GAP_CONDITION_BELOW ? gs_scale_below(scale, x)
									   : 1 - gs_scale_below(scale, x);
}

/* A GapSample whose second child finds the pages that can match. */
typedef struct GapSampleSpec
{
	bool reads_all; /* is the scan sure to be run to its end? */
	int sharers;	/* the partitions and processes that share the budget */
} GapSampleSpec;

/* The spec must have been zeroed at first, as its padding is copied too. */
static inline Const *
gap_spec_constant(const void *spec, Size size)
{
	bytea *bytes = palloc(VARHDRSZ + size);

	SET_VARSIZE(bytes, VARHDRSZ + size);
	memcpy(VARDATA(bytes), spec, size);
	return makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(bytes),
					 false, false);
}

/* A copy, which is aligned. */
static inline void *
gap_read_spec(const CustomScan *plan)
{
	Const *constant = linitial_node(Const, plan->custom_private);
	bytea *bytes = (bytea *) DatumGetPointer(constant->constvalue);
	Size size = VARSIZE(bytes) - VARHDRSZ;

	return memcpy(palloc(size), VARDATA(bytes), size);
}

/* It follows the spec in custom_private, as two lists of integers. */
static inline GapIdentity
gap_read_identity(const CustomScan *plan)
{
	return (GapIdentity){.columns = lsecond(plan->custom_private),
						 .expanded = lthird(plan->custom_private)};
}

#endif /* GAP_SPECS_H */
