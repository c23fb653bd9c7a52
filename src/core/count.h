/*
 * count.h
 *		Estimates a count from its first items in random order.
 *
 * If the mth smallest of N uniform keys is u, then (m - 1) / u estimates N
 * without bias.  u has the law Beta(m, N - m + 1), and as N grows, N u tends
 * to Gamma(m), which is the widest case.  So m depends only on the error and
 * the confidence.
 */
#ifndef GS_COUNT_H
#define GS_COUNT_H

#include "core/core.h"

/* Past this, drawing the items would be no faster than counting them. */
#define GS_COUNT_MAX_ITEMS (INT64_C(1) << 26)

#define GS_DEFAULT_CONFIDENCE 0.95

/* An error is finite and not negative; a confidence is within (0, 1). */
extern bool gs_is_count_error(double error);
extern bool gs_is_confidence(double confidence);

/* The error that is aimed at.  1 or more is a slip, and is taken as 0.05. */
static inline double
gs_count_error(double error)
{
	return error < 1 ? error : 0.05;
}

/* m, or 0 if only an exact count will do. */
extern int64_t gs_count_items(double error, double confidence);

extern int64_t gs_count_estimate(int64_t items, double last_key);

#endif /* GS_COUNT_H */
