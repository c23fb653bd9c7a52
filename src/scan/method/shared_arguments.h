/*
 * shared_arguments.h
 *		One evaluation of a clause's arguments, for the scans of all its
 *		tables.
 */
#ifndef GAP_SHARED_ARGUMENTS_H
#define GAP_SHARED_ARGUMENTS_H

#include "nodes/execnodes.h"

typedef struct GapSharedArguments GapSharedArguments;

/* For the first of the clause's scans, in the query's memory. */
extern GapSharedArguments *gap_shared_arguments_create(SampleScanState *node);

/*
 * Should a scan that is starting evaluate the arguments for them all?  If so,
 * it calls gap_shared_arguments_evaluated() once it has.  *round is the scan's
 * own record of the evaluation that it last used, and starts at 0.
 */
extern bool gap_shared_arguments_are_due(GapSharedArguments *shared,
										 SampleScanState *node, uint64 *round);
extern void gap_shared_arguments_evaluated(GapSharedArguments *shared,
										   SampleScanState *node,
										   uint64 *round);

#endif /* GAP_SHARED_ARGUMENTS_H */
