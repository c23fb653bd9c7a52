/*
 * random_key.h
 *		What the planner tells a node about a random key, and about how many
 *		rows are wanted in its order.
 */
#ifndef GAP_RANDOM_KEY_H
#define GAP_RANDOM_KEY_H

#include "executor/tuptable.h"
#include "nodes/execnodes.h"

#include "core/rng.h"
#include "core/scale.h"

#define GAP_MAX_SCALE_STEPS 4

/* Their operands are the last of the node's custom_exprs, as float8s. */
typedef struct GapScaleSteps
{
	int count;
	GsScaleStep steps[GAP_MAX_SCALE_STEPS];
} GapScaleSteps;

/* The column by which rows are put in random order. */
typedef struct GapKeySpec
{
	int column; /* from 0 */
	bool descending;
	bool numeric; /* is it a float8, as opposed to a uuid that is not used? */
	bool ours; /* is it a mere place for a key that no query has asked for? */
	GapScaleSteps scale;
} GapKeySpec;

typedef enum GapDemand
{
	GAP_DEMAND_OPEN,	/* more rows than the count may be asked for */
	GAP_DEMAND_LIMIT,	/* no more will be */
	GAP_DEMAND_AT_MOST, /* the node itself must stop; see gap_rows_wanted() */
	GAP_DEMAND_COUNT	/* no rows are wanted, only about how many there are */
} GapDemand;

/* Lists with an item for each column to sort by. */
typedef enum GapOrder
{
	GAP_ORDER_COLUMNS, /* from 0 */
	GAP_ORDER_OPERATORS,
	GAP_ORDER_COLLATIONS,
	GAP_ORDER_NULLS_FIRST,
	GAP_ORDER_EQUALITIES
} GapOrder;

#define gap_order_int(order, what, i) list_nth_int(list_nth(order, what), i)
#define gap_order_oid(order, what, i) list_nth_oid(list_nth(order, what), i)
#define gap_order_length(order) list_length(linitial(order))

/* Compiles the count and the offset, which are the first custom_exprs. */
extern List *gap_init_limits(CustomScanState *node);

/*
 * The count and the offset added up, and at least 1.  Under GAP_DEMAND_AT_MOST
 * they belong to an aggregate or a window, which evaluates them only if there
 * is a row.  So until there is one, the result may be 0 for "not known yet".
 */
extern int64 gap_rows_wanted(PlanState *node, GapDemand demand, List *limits,
							 bool has_row);

/* Compiles the operands. */
extern List *gap_scale_operands(CustomScanState *node,
								const GapScaleSteps *steps);

extern GsScale gap_evaluate_scale(CustomScanState *node,
								  const GapScaleSteps *steps, List *operands);

/* Must the query have the very numbers that random() gives? */
extern bool gap_key_is_seeded(const GapKeySpec *key);

/* Fills a virtual slot with a row, and another value for one float8 column. */
extern TupleTableSlot *gap_row_with(TupleTableSlot *slot, TupleTableSlot *row,
									int column, double value);

/* The same, as it is.  The row must outlast the slot's use. */
extern TupleTableSlot *gap_row_as_is(TupleTableSlot *slot,
									 TupleTableSlot *row);

/* The same, with the key that is at this place in the order, if it is used. */
extern TupleTableSlot *gap_row_at(TupleTableSlot *slot, TupleTableSlot *row,
								  const GapKeySpec *key, GsScale scale,
								  double place);

/* Can this be evaluated now, with no error and no subquery run? */
extern bool gap_is_at_hand(PlanState *node, Node *expression);

/* Must PostgreSQL's own plan give every row? */
extern bool gap_must_be_plain(CustomScanState *node, const GapKeySpec *key);

/* The numeric key that PostgreSQL's plan has given a row. */
static inline double
gap_drawn_key(const GapKeySpec *key, TupleTableSlot *row)
{
	bool isnull;
	Datum value = slot_getattr(row, key->column + 1, &isnull);

	return isnull ? 0 : DatumGetFloat8(value);
}

#endif /* GAP_RANDOM_KEY_H */
