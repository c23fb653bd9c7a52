/*
 * skip_scan.h
 *		A GapSkipScan, as the planner and the other nodes know it.
 */
#ifndef GAP_SKIP_SCAN_H
#define GAP_SKIP_SCAN_H

#include "core/rungs.h"
#include "scan/heap/row_stream.h"
#include "scan/race/random_key.h"
#include "scan/store/trail.h"

/* What the scan stands in for. */
typedef enum GapSkipKind
{
	GAP_SKIP_RUNG,		   /* nothing: a GapShuffle above gives the rate */
	GAP_SKIP_FILTER,	   /* gap_filter(x) */
	GAP_SKIP_RANDOM_BELOW, /* random() < x */
	GAP_SKIP_RANDOM_ABOVE, /* random() > x */
	GAP_SKIP_BERNOULLI	   /* TABLESAMPLE BERNOULLI (x) */
} GapSkipKind;

/* How PostgreSQL's plan reads the table.  Any entries are then the same. */
typedef enum GapRival
{
	GAP_RIVAL_OTHER, /* as a rule, a sequential scan */
	GAP_RIVAL_INDEX,
	GAP_RIVAL_INDEX_ONLY,
	GAP_RIVAL_BITMAP
} GapRival;

/*
 * Its children are PostgreSQL's own scan, except in a rung, and then the plan
 * for the entries, if it has one.
 */
typedef struct GapSkipSpec
{
	GapSkipKind kind;
	GapRival rival;
	bool has_entries;
	bool reads_all;			/* is it sure to be run to its end? */
	int earlier_conditions; /* how many of its quals come before x's */
	BlockNumber probe_pages;
	int rows_per_page; /* the most that PostgreSQL's scan gets from one */
	GapScaleSteps scale;
} GapSkipSpec;

/* custom_exprs; a rung has only the first. */
enum
{
	GAP_SKIP_RECHECK,  /* the conditions that the entries stand for */
	GAP_SKIP_ARGUMENT, /* x, as a float8 */
	GAP_SKIP_CONDITION /* the whole of the condition, for EXPLAIN */
};

/* What a GapShuffle asks of its scans when it restarts them. */
typedef struct GapRungOrder
{
	double low;
	double high; /* 0 for a roll call, in which they return no rows */
	uint64 key;
	List *present; /* the scans that have not been pruned add themselves */
} GapRungOrder;

typedef struct GapSkipScan
{
	CustomScanState base;
	GapSkipSpec spec;
	ExprState *recheck;
	GapBounds *bounds;
	GapEntries *entries;
	bool opened;
	bool started;
	bool empty;
	GapLookahead lookahead;
	GapRowStream stream;
	GapPageRows rows;
	int returned;
	HeapTupleData tuple;

	/* In a rung. */
	GapRungOrder *order;
	double last_key; /* that the entries reach; 0 if they are not in use */

	/* For a condition. */
	PlanState *plain;
	bool is_plain;
	bool has_returned;
	ExprState *argument;
	List *operands;
	ExprState *earlier_conditions;
	double credit; /* the pages that looking for a first row may take */
	uint64 key;
	GapTrail *trail;

	/* For EXPLAIN, over all rescans. */
	int64 entries_read;
	int64 fall_backs;
} GapSkipScan;

/* The share of the rows that pass, or -1 if x is an error. */
extern double gap_skip_fraction(GapSkipKind kind, GsScale scale, double x);

/* NULL unless it is a GapSkipScan for a rung. */
extern GapSkipScan *gap_as_rung_scan(PlanState *node);

/* The table's slots that a sample of it has to consider. */
extern GsSource gap_skip_table_source(GapSkipScan *scan);

/* These are for skip_condition.c. */
extern void gap_skip_from_table(GapSkipScan *scan, double fraction,
								uint64 key);
extern void gap_skip_start_entries(GapSkipScan *scan, GapEntriesUse use,
								   double rate, int64 capacity);
extern TupleTableSlot *gap_skip_next_row(ScanState *node);

/* Starts a sample, or returns false if PostgreSQL's scan has to run. */
extern bool gap_start_condition(GapSkipScan *scan);

/* Must the condition have the very numbers that random() gives? */
extern bool gap_condition_is_seeded(const GapSkipScan *scan);

#endif /* GAP_SKIP_SCAN_H */
