/*
 * skip_plan.h
 *		Turns the path of a GapSkipScan into its plan.
 */
#ifndef GAP_SKIP_PLAN_H
#define GAP_SKIP_PLAN_H

#include "nodes/extensible.h"

/* A path's custom_private. */
enum
{
	GAP_SKIP_PATH_SPEC,
	GAP_SKIP_PATH_UNFILTERED,
	GAP_SKIP_PATH_CONDITION, /* as the user wrote it */
	GAP_SKIP_PATH_ARGUMENTS	 /* x and the operands */
};

extern const CustomPathMethods gap_skip_path_methods;

#endif /* GAP_SKIP_PLAN_H */
