/*
 * uniform.h
 *		The state that reservoir_agg and reservoir_merge share, along with
 *		their combine, serial and final functions.
 */
#ifndef GAP_UNIFORM_H
#define GAP_UNIFORM_H

#include "agg/group.h"
#include "agg/kept.h"
#include "core/reservoir.h"

/* Invariant: kept holds min(k, items seen) values, in random order. */
typedef struct GapUniform
{
	GapGroup group;
	GsReservoir reservoir;
	GapKept kept;
} GapUniform;

/* The caller initializes "kept". */
extern GapUniform *gap_uniform_create(MemoryContext context, GapGroup group,
									  GsReservoirMethod method, uint64 key);

/*
 * Merges in a uniform sample of another population, of at least
 * min(k, population) values.  The two arrays are left in disorder.
 */
extern void gap_uniform_merge(GapUniform *state, Datum *values, bool *nulls,
							  int64 count, int64 population);

#endif /* GAP_UNIFORM_H */
