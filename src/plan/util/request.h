/*
 * request.h
 *		What a query asks for: match/ fills these in, and path/ serves them.
 */
#ifndef GAP_REQUEST_H
#define GAP_REQUEST_H

#include "nodes/pathnodes.h"

#include "common/reasons.h"
#include "scan/node/specs.h"

/* The stage of the query that wants rows in random order. */
typedef enum GapForm
{
	GAP_FORM_ORDER,		/* ORDER BY [g,] random() LIMIT n */
	GAP_FORM_WINDOW,	/* row_number() OVER (... ORDER BY random()) <= n */
	GAP_FORM_DISTINCT,	/* DISTINCT ON (g) ... ORDER BY g, random() */
	GAP_FORM_RESERVOIR, /* reservoir_agg(x, n) */
	GAP_FORM_COUNT		/* approx_count(error) */
} GapForm;

typedef struct GapRequest
{
	GapForm form;
	RelOptInfo *input;	/* the rows that the stage starts from */
	RelOptInfo *output; /* whose paths are to be changed */

	/* The columns that our node, or for a count its joins, must return. */
	PathTarget *target;
	int filter_column; /* an aggregate's FILTER, or GAP_NO_COLUMN */
	List *order; /* SortGroupClauses: the groups', the key's, and any more */
	int group_columns; /* how many come before the key's */
	GapKeySpec key;
	List *operands; /* of the key's scale */

	GapDemand demand;
	bool with_ties;
	Node *count;
	Node *offset; /* or NULL */

	/* For a count. */
	Aggref *aggregate;
	Node *error;
	Node *confidence;

	/*
	 * The driving table, and the columns by which its rows are known.  If it
	 * is NULL, no page can be skipped, and "no_table" says why.
	 */
	RelOptInfo *table;
	List *identity;
	GapReason no_table;
} GapRequest;

/* random(), scaled and shifted by operands that stay the same for a scan. */
typedef struct GapVariate
{
	GapScaleSteps steps;
	List *operands;
} GapVariate;

/* A request for a share of one table's rows. */
typedef struct GapCondition
{
	GapConditionKind kind;
	Node *argument; /* a float8 */
	GapVariate variate;
	RestrictInfo *clause; /* NULL for BERNOULLI */
	double fraction;	  /* negative unless it is known now */
} GapCondition;

/* The position of a sort's column in a target, from 0, or GAP_NO_COLUMN. */
static inline int
gap_column_of(const PathTarget *target, const SortGroupClause *clause)
{
	for (int i = 0; i < list_length(target->exprs); i++)
		if (get_pathtarget_sortgroupref(target, i) == clause->tleSortGroupRef)
			return i;
	return GAP_NO_COLUMN;
}

static inline Node *
gap_bigint(int64 value)
{
	return (Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
							  Int64GetDatum(value), false, FLOAT8PASSBYVAL);
}

#endif /* GAP_REQUEST_H */
