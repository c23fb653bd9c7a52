/*
 * gapsample.c
 *		The module's entry point.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"
#include "utils/guc.h"

#include "core/core.h"
#include "gapsample.h"
#include "run_once.h"
#include "scan/parallel.h"
#include "scan/planner.h"

PG_MODULE_MAGIC;

#define DEFAULT_PREFETCH_DISTANCE 128
#define MAX_PREFETCH_DISTANCE 4096

bool gapsample_enable_parallel = true;
int gapsample_prefetch_distance = DEFAULT_PREFETCH_DISTANCE;

#if PG_VERSION_NUM < 160000
extern PGDLLEXPORT void _PG_init(void);
#endif

static void
check_for_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

void
_PG_init(void)
{
	gs_core_init(check_for_interrupts);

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

	gap_register_parallel_scan();
	gap_install_planner_hooks();
	gap_install_run_once_hooks();
}

/*
 * Calling this loads the library, which is all it is for.
 *
 * PostgreSQL ignores TABLESAMPLE on a foreign partition, and only our planner
 * hook can object.  But if a stored view reaches foreign partitions alone, no
 * handler is called, and a fresh session would plan it with no hook in place.
 * So each method takes its argument as a domain whose constraint calls this
 * function.  The planner evaluates the constraint as soon as it meets the
 * argument.
 */
PG_FUNCTION_INFO_V1(gapsample_loaded);
Datum
gapsample_loaded(PG_FUNCTION_ARGS)
{
	(void) fcinfo;
	PG_RETURN_BOOL(true);
}
