/*
 * settings.c
 *		Defines the module's settings.
 */
#include "postgres.h"

#include "utils/guc.h"

#include "common/settings.h"

#define DEFAULT_PREFETCH_DISTANCE 128
#define MAX_PREFETCH_DISTANCE 4096

bool gapsample_rewrite_random = false;
bool gapsample_enable_skipping = true;
bool gapsample_enable_parallel = true;
int gapsample_prefetch_distance = DEFAULT_PREFETCH_DISTANCE;

void
gap_define_settings(void)
{
	DefineCustomBoolVariable(
		"gapsample.rewrite_random",
		"Lets ORDER BY random() LIMIT n and WHERE random() < p skip pages.",
		NULL, &gapsample_rewrite_random, false, PGC_USERSET, GUC_EXPLAIN, NULL,
		NULL, NULL);
	DefineCustomBoolVariable(
		"gapsample.enable_skipping",
		"Lets an unseeded reservoir_agg or gap_filter skip pages.", NULL,
		&gapsample_enable_skipping, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL,
		NULL);
	DefineCustomBoolVariable(
		"gapsample.enable_parallel",
		"Enables the planner's use of parallel-aware sample scans.", NULL,
		&gapsample_enable_parallel, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL,
		NULL);
	DefineCustomIntVariable(
		"gapsample.prefetch_distance",
		"Sets the most pages a sample scan asks for ahead of reading them.",
		"Zero turns prefetching off.", &gapsample_prefetch_distance,
		DEFAULT_PREFETCH_DISTANCE, 0, MAX_PREFETCH_DISTANCE, PGC_USERSET,
		GUC_EXPLAIN, NULL, NULL, NULL);
	MarkGUCPrefixReserved("gapsample");
}
