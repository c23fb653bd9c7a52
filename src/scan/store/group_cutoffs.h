/*
 * group_cutoffs.h
 *		The n smallest keys so far of as many groups as fit in work_mem.
 */
#ifndef GAP_GROUP_CUTOFFS_H
#define GAP_GROUP_CUTOFFS_H

#include "scan/store/group_values.h"

typedef struct GapCutoffs GapCutoffs;

extern GapCutoffs *gap_cutoffs_create(TupleDesc row_type,
									  const GapGrouping *grouping);
extern void gap_cutoffs_reset(GapCutoffs *cutoffs);

/* False only if the group has had n smaller keys. */
extern bool gap_cutoffs_admit(GapCutoffs *cutoffs, GapGroupValues group,
							  int64 n, double key);
extern bool gap_cutoffs_are_full(const GapCutoffs *cutoffs);

#endif /* GAP_GROUP_CUTOFFS_H */
