/*
 * Another extension, with whichever habit the setting other.habit names.
 */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

PG_MODULE_MAGIC;

#if PG_VERSION_NUM < 160000
extern PGDLLEXPORT void _PG_init(void);
#endif

static get_relation_info_hook_type previous_info;
static set_rel_pathlist_hook_type previous_paths;

static bool
has_habit(const char *name)
{
	const char *habit = GetConfigOption("other.habit", true, false);

	return habit != NULL && strcmp(habit, name) == 0;
}

static void
on_info(PlannerInfo *root, Oid relid, bool inhparent, RelOptInfo *rel)
{
	if (previous_info != NULL && !has_habit("drops_hooks"))
		previous_info(root, relid, inhparent, rel);
}

static void
on_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	if (previous_paths != NULL && !has_habit("drops_hooks"))
		previous_paths(root, rel, rti, rte);
	if (rte->rtekind != RTE_RELATION)
		return;

	if (has_habit("owns_fdw_private") && rel->fdw_private != NULL)
		elog(ERROR, "someone else has set fdw_private");

	/* As for a compressed chunk, whose rows are not in its pages. */
	if (has_habit("replaces_paths") &&
		strcmp(get_rel_name(rte->relid), "t_high") == 0)
	{
		rel->pathlist = list_make1(create_seqscan_path(root, rel, NULL, 0));
		rel->partial_pathlist = NIL;
	}
}

void
_PG_init(void)
{
	previous_info = get_relation_info_hook;
	get_relation_info_hook = on_info;
	previous_paths = set_rel_pathlist_hook;
	set_rel_pathlist_hook = on_paths;
}
