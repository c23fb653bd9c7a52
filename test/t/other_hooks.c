/*
 * Another extension with the same planner hooks, which reports their calls.
 */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"

#include "plan/util/compat.h"

PG_MODULE_MAGIC;

#if PG_VERSION_NUM < 160000
extern PGDLLEXPORT void _PG_init(void);
#endif

static GapNewRelHook previous_info;
static set_rel_pathlist_hook_type previous_paths;

static void
on_info(PlannerInfo *root, GAP_NEW_REL_PARAMETERS)
{
	if (previous_info != NULL)
		previous_info(root, GAP_NEW_REL_ARGUMENTS);
	elog(NOTICE, "other info hook");
}

static void
on_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	if (previous_paths != NULL)
		previous_paths(root, rel, rti, rte);
	elog(NOTICE, "other paths hook");
}

void
_PG_init(void)
{
	previous_info = GAP_NEW_REL_HOOK;
	GAP_NEW_REL_HOOK = on_info;
	previous_paths = set_rel_pathlist_hook;
	set_rel_pathlist_hook = on_paths;
}
