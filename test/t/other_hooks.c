/*
 * Another extension with the same planner hooks, which reports their calls.
 */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"

PG_MODULE_MAGIC;

#if PG_VERSION_NUM < 160000
extern PGDLLEXPORT void _PG_init(void);
#endif

static get_relation_info_hook_type previous_info;
static set_rel_pathlist_hook_type previous_paths;

static void
on_info(PlannerInfo *root, Oid relid, bool inhparent, RelOptInfo *rel)
{
	if (previous_info != NULL)
		previous_info(root, relid, inhparent, rel);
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
	previous_info = get_relation_info_hook;
	get_relation_info_hook = on_info;
	previous_paths = set_rel_pathlist_hook;
	set_rel_pathlist_hook = on_paths;
}
