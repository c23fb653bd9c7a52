/*
 * random_key.h
 *		The column by which a query puts its rows in random order.
 *
 * A race deals in places: numbers from 0 to 1, uniform, and ascending in the
 * order that the query wants.  The key is what the query sees, such as
 * random() * 100 in descending order.  This file turns each into the other.
 */
#ifndef GAP_RANDOM_KEY_H
#define GAP_RANDOM_KEY_H

#include "nodes/execnodes.h"
#include "utils/uuid.h"

#include "core/rng.h"
#include "core/scale.h"

#define GAP_MAX_SCALE_STEPS 4

/* Their operands are the last of the node's custom_exprs, as float8s. */
typedef struct GapScaleSteps
{
	int count;
	GsScaleStep steps[GAP_MAX_SCALE_STEPS];
} GapScaleSteps;

typedef enum GapKeyKind
{
	GAP_KEY_NONE,	/* a reservoir above draws from each group */
	GAP_KEY_RANDOM, /* random(), scaled and shifted */
	GAP_KEY_UUID,	/* gen_random_uuid(), which is not selected */
	GAP_KEY_OURS	/* an empty float8 column that the node is to fill */
} GapKeyKind;

typedef struct GapKeySpec
{
	GapKeyKind kind;
	int column; /* from 0 */
	bool descending;
	GapScaleSteps scale;
} GapKeySpec;

typedef struct GapKey
{
	GapKeySpec spec;
	CustomScanState *node;
	List *operands;
	GsScale scale;
	GsRng rng;
	pg_uuid_t uuid; /* of the last row given a key */
} GapKey;

extern void gap_key_init(GapKey *key, const GapKeySpec *spec,
						 CustomScanState *node);

/* For each scan.  False if the operands leave no uniform variate. */
extern bool gap_key_start(GapKey *key);

/* Must the query have the very numbers that random() gives? */
extern bool gap_key_is_seeded(const GapKey *key);

/* The place that PostgreSQL's plan has given a row. */
extern double gap_key_place(GapKey *key, TupleTableSlot *row);

/* A place for a row that has none. */
static inline double
gap_key_draw_place(GapKey *key)
{
	return gs_rng_uniform(&key->rng);
}

/* Puts the row in the node's scan slot, with the key of this place. */
extern TupleTableSlot *gap_key_row_at(GapKey *key, TupleTableSlot *row,
									  double place);

/* For a condition such as random() * 100 < 5, which has a scale but no key. */
extern List *gap_scale_operands(CustomScanState *node,
								const GapScaleSteps *steps);
extern GsScale gap_evaluate_scale(CustomScanState *node,
								  const GapScaleSteps *steps, List *operands);

#endif /* GAP_RANDOM_KEY_H */
