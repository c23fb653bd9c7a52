/*
 * cut.h
 *		How a GapGroups hands a group that it has begun to the GapCut below.
 */
#ifndef GAP_CUT_H
#define GAP_CUT_H

#include "scan/store/found.h"
#include "scan/store/group_values.h"

/*
 * The GapCut will move this group's rows as store/found.h describes, for a
 * race that has reached "covered".  If "found" is NULL, it will move none.
 */
extern void gap_cut_take_over(PlanState *cut, GapGroupValues group,
							  GapFound *found, double covered);

#endif /* GAP_CUT_H */
