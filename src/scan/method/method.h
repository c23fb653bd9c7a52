/*
 * method.h
 *		What the TABLESAMPLE methods have in common.
 */
#ifndef GAP_METHOD_H
#define GAP_METHOD_H

#include "access/tsmapi.h"
#include "fmgr.h"

#include "core/unit.h"
#include "index/bounds.h"
#include "scan/method/clause.h"
#include "scan/heap/lookahead.h"

typedef struct GapMethod
{
	const char *domain; /* the argument's type; see gapsample_loaded() */
	Size state_size;	/* of a struct that starts with a GapScan */
	bool draws_first;	/* is the sample complete before a row is returned? */
	bool uses_bounds;	/* can an unseeded scan use a gapsample index? */
	bool probes;		/* does each scan take its own look at the table? */
	GsScheme scheme;	/* what it draws independently, for gap_margin */

	SampleScanGetSampleSize_function estimate;
	void (*init)(SampleScanState *node); /* optional */
	void (*begin)(SampleScanState *node);
	NextSampleBlock_function next_block;
	NextSampleTuple_function next_tuple;
	EndSampleScan_function end; /* optional */
} GapMethod;

typedef struct GapScan
{
	GapClause *clause;
	ExprState *argument;
	ExprState *repeatable;
	GapBounds *bounds; /* NULL if there is a seed, or no index */
	GapLookahead lookahead;
} GapScan;

/* The body of a method's handler function. */
extern Datum gap_method_handler(FunctionCallInfo fcinfo,
								const GapMethod *method);

/* Each returns NULL unless the method is one of ours. */
extern const GapMethod *gap_clause_method(const TableSampleClause *clause);
extern const GapMethod *gap_method_of(const RangeTblEntry *rte);

/*
 * Will a scan of this table use its index?  A seeded sample is defined by
 * where the visible versions of rows lie, which the index does not know.
 */
extern bool gap_plans_on_bounds(PlannerInfo *root, const RelOptInfo *rel);

/* The slots of each page that such a scan is expected to sample. */
extern double gap_sampled_slots(PlannerInfo *root, const RelOptInfo *rel);

/* Has this process ever met one of our methods? */
extern bool gap_methods_in_use(void);

/* Evaluates the method's argument. */
extern Datum gap_scan_argument(SampleScanState *node);

/* The key from REPEATABLE, or fresh_key if there is none. */
extern uint64 gap_scan_key(SampleScanState *node, uint64 fresh_key);

/* For ExecScan(): a row that was updated while we waited for its lock. */
extern bool gap_stays_chosen(ScanState *node, TupleTableSlot *slot);

/* Should all of a page's rows be checked for visibility at once? */
static inline bool
gap_use_pagemode(double fraction)
{
	/* That is where BERNOULLI, which faces the same choice, changes over. */
	return fraction >= 0.25;
}

#endif /* GAP_METHOD_H */
