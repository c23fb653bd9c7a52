/*
 * filter_support.h
 *		gap_filter's planner support function, by which its calls are known.
 */
#ifndef GAP_FILTER_SUPPORT_H
#define GAP_FILTER_SUPPORT_H

#include "fmgr.h"

extern PGDLLEXPORT Datum gap_filter_support(PG_FUNCTION_ARGS);

#endif /* GAP_FILTER_SUPPORT_H */
