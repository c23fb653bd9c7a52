/*
 * alias.h
 *		Independent draws in proportion to weight, in constant time each, by
 *		Walker's alias method.
 *
 * The weights are cut up and packed into columns of equal height, at most two
 * pieces to a column.  A draw picks a column and then one of its pieces.  Only
 * positive weights get a column, so no rounding error can let a zero be drawn.
 */
#ifndef GS_ALIAS_H
#define GS_ALIAS_H

#include "core/rng.h"

typedef struct GsAliasColumn
{
	double share; /* of the column that is its owner's */
	int32_t owner;
	int32_t alias; /* who has the rest */
} GsAliasColumn;

typedef struct GsAlias
{
	GsRng rng;
	GsAliasColumn *columns;
	int32_t size; /* the number of positive weights */
} GsAlias;

/* Weights are finite and not negative; columns has room for count entries. */
extern void gs_alias_init(GsAlias *table, GsAliasColumn *columns,
						  const double *weights, int32_t count, uint64_t key);

/* The index of a weight, from 0.  The table's size must not be 0. */
static inline int32_t
gs_alias_next(GsAlias *table)
{
	const GsAliasColumn *column =
		&table->columns[gs_rng_below(&table->rng, table->size)];

	return gs_rng_uniform(&table->rng) < column->share ? column->owner
													   : column->alias;
}

#endif /* GS_ALIAS_H */
