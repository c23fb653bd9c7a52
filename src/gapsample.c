/*
 * gapsample.c
 *		The module's entry point.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"
#include "utils/plancache.h"

#include "common/settings.h"
#include "core/exponential.h"
#include "plan/hooks.h"
#include "scan/node/nodes.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

static void
check_for_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

void
_PG_init(void)
{
	gs_set_interrupt_hook(check_for_interrupts);
	gs_exponential_build_layers();
	gap_define_settings();
	gap_register_nodes();
	gap_install_hooks();

	/* Plans from before now do not say that they depend on our settings. */
	ResetPlanCache();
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
