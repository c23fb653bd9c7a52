/*
 * weights.h
 *		What the aggregates that take a weight have in common: its check, and
 *		an array of entries that point to slots of the kept values.
 */
#ifndef GAP_WEIGHTS_H
#define GAP_WEIGHTS_H

#include <float.h>

#include "agg/group.h"
#include "agg/kept.h"
#include "core/weighted.h"

static inline bool
gap_is_weight(double weight)
{
	return weight >= 0 && weight <= DBL_MAX;
}

/* Checked, and 0 for NULL. */
extern double gap_weight_argument(FunctionCallInfo fcinfo, int position);

/* The slot is one that a sampler in core/ has returned. */
extern void gap_keep_in_slot(GapKept *kept, int64 slot, Datum value,
							 bool isnull);

extern GsWeightedEntry *gap_entries_create(MemoryContext context,
										   int64 *allocated);

/* Makes room for so many entries, but never for more than k. */
extern void gap_entries_reserve(GsWeightedEntry **entries, int64 *allocated,
								int64 needed, int64 k);

extern void gap_entries_serialize(const GsWeightedEntry *entries, int64 count,
								  StringInfo buffer);
extern void gap_entries_deserialize(GsWeightedEntry *entries, int64 count,
									StringInfo buffer);

#endif /* GAP_WEIGHTS_H */
