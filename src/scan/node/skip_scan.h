/*
 * skip_scan.h
 *		What the planner and a GapShuffle node tell a GapSkipScan.
 */
#ifndef GAP_SKIP_SCAN_H
#define GAP_SKIP_SCAN_H

#include "nodes/execnodes.h"

/* The condition that the scan stands in for; the first of custom_private. */
typedef enum GapSkipKind
{
	GAP_SKIP_RUNG,		   /* none: a GapShuffle above gives the rate */
	GAP_SKIP_FILTER,	   /* gap_filter(x) */
	GAP_SKIP_RANDOM_BELOW, /* random() < x */
	GAP_SKIP_RANDOM_ABOVE  /* random() > x */
} GapSkipKind;

/* Except for a rung, custom_exprs has these. */
enum
{
	GAP_SKIP_ARGUMENT,		/* x, as a float8 */
	GAP_SKIP_CONDITION,		/* the whole of the condition */
	GAP_SKIP_ALL_CONDITIONS /* it and the plan's others, in their order */
};

typedef struct GapRung
{
	double rate;
	uint64 key;
} GapRung;

/* The share of the rows that the condition passes, or -1 if x is an error. */
extern double gap_skip_fraction(GapSkipKind kind, double argument);

extern bool gap_is_rung_scan(const PlanState *node);

/* The scan will take this rung whenever it is restarted. */
extern void gap_attach_rung(PlanState *scan, const GapRung *rung);

extern BlockNumber gap_rung_scan_pages(PlanState *scan);

#endif /* GAP_SKIP_SCAN_H */
