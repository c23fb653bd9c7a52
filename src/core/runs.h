/*
 * runs.h
 *		A sample of pages that is spread evenly: one from each run.
 *
 * The table is cut into runs of L = floor(1 / fraction) pages.  Each run picks
 * one of its pages at random, and gives it with probability fraction * L,
 * which is 1 if the fraction divides 1.  So every page has exactly the
 * fraction's probability.  The last run is no exception: a pick past the
 * table's end gives nothing.
 *
 * Invariant: a run's pick depends only on the key, the fraction and the run's
 * number.  Thus neither the table's length nor the order in which runs are
 * taken can move it.
 */
#ifndef GS_RUNS_H
#define GS_RUNS_H

#include "core/rng.h"

/* No table has so many pages. */
#define GS_LONGEST_RUN (UINT64_C(1) << 32)

#define GS_NO_PICK UINT64_MAX

typedef struct GsRuns
{
	uint64_t key;
	uint64_t length; /* L */
	uint64_t cutoff; /* of the chance that a run gives its pick */
} GsRuns;

/* For a fraction from 0 to 1. */
static inline uint64_t
gs_run_length(double fraction)
{
	if (fraction * (double) GS_LONGEST_RUN <= 1)
		return GS_LONGEST_RUN;
	return (uint64_t) (1 / fraction);
}

static inline void
gs_runs_init(GsRuns *runs, double fraction, uint64_t key)
{
	runs->key = key;
	runs->length = gs_run_length(fraction);
	runs->cutoff = gs_cutoff(fraction * (double) runs->length);
}

/* The page that a run gives, or GS_NO_PICK.  Both count from 0. */
static inline uint64_t
gs_runs_pick(const GsRuns *runs, uint64_t run)
{
	GsRng rng;

	gs_rng_init(&rng, gs_key(runs->key, run));
	if (gs_rng_next(&rng) >= runs->cutoff && runs->cutoff != UINT64_MAX)
		return GS_NO_PICK;
	return run * runs->length +
		   (uint64_t) gs_rng_below(&rng, (int64_t) runs->length);
}

#endif /* GS_RUNS_H */
