/*
 * Another extension, with whichever habit the setting other.habit names.
 */
#include "postgres.h"

#include "fmgr.h"
#include "nodes/extensible.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "optimizer/planner.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "plan/util/compat.h"

PG_MODULE_MAGIC;

#if PG_VERSION_NUM < 160000
extern PGDLLEXPORT void _PG_init(void);
#endif

static GapNewRelHook previous_info;
static set_rel_pathlist_hook_type previous_paths;
static planner_hook_type previous_planner;

static bool
has_habit(const char *name)
{
	const char *habit = GetConfigOption("other.habit", true, false);

	return habit != NULL && strcmp(habit, name) == 0;
}

static void
on_info(PlannerInfo *root, GAP_NEW_REL_PARAMETERS)
{
	if (previous_info != NULL && !has_habit("drops_hooks"))
		previous_info(root, GAP_NEW_REL_ARGUMENTS);

	/* See on_plan(). */
	if (has_habit("expands_late") && rel->relid == 1)
		planner_rt_fetch(1, root)->inh = true;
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

	/*
	 * As TimescaleDB does when it can turn the query's order into an index's.
	 */
	if (has_habit("adds_index_paths") && !rte->inh)
		create_index_paths(root, rel);

	/* As for a compressed chunk, whose rows are not in its pages. */
	if (has_habit("replaces_paths") &&
		strcmp(get_rel_name(rte->relid), "t_high") == 0)
	{
		rel->pathlist = list_make1(create_seqscan_path(root, rel, NULL, 0));
		rel->partial_pathlist = NIL;
	}
}

static void
begin_nothing(CustomScanState *node pg_attribute_unused(),
			  EState *estate pg_attribute_unused(),
			  int eflags pg_attribute_unused())
{
}

static void
end_nothing(CustomScanState *node pg_attribute_unused())
{
}

static Node *
create_own_scan(CustomScan *plan pg_attribute_unused())
{
	static const CustomExecMethods methods = {.CustomName = "Own",
											  .BeginCustomScan = begin_nothing,
											  .EndCustomScan = end_nothing};
	CustomScanState *state = makeNode(CustomScanState);

	state->methods = &methods;
	return (Node *) state;
}

/* It cannot be run, only explained. */
static Plan *
own_scan(const Scan *replaced)
{
	static const CustomScanMethods methods = {"Own", create_own_scan};
	CustomScan *scan = makeNode(CustomScan);

	scan->scan.scanrelid = replaced->scanrelid;
	scan->methods = &methods;
	return &scan->scan.plan;
}

static PlannedStmt *
on_plan(Query *query, const char *source, int options, GAP_PLANNER_PARAMETERS)
{
	PlannedStmt *statement;

	/* TimescaleDB hides a hypertable's children from the planner at first. */
	if (has_habit("expands_late"))
		rt_fetch(1, query->rtable)->inh = false;

	/* Citus numbers the tables, in a field that only VALUES uses otherwise. */
	if (has_habit("numbers_tables"))
		rt_fetch(1, query->rtable)->values_lists = list_make1_int(1);

	statement =
		(previous_planner != NULL ? previous_planner : standard_planner)(
			query, source, options, GAP_PLANNER_ARGUMENTS);

	/* It also puts scans of its own into the finished plan. */
	if (has_habit("edits_plan"))
		statement->planTree = own_scan((Scan *) statement->planTree);

	/* Citus chooses how to split a join by what the planner left of it. */
	if (has_habit("reads_query"))
		elog(NOTICE, "the join is %s",
			 checkExprHasSubLink((Node *) query->jointree) ? "kept whole"
														   : "split");
	return statement;
}

void
_PG_init(void)
{
	previous_planner = planner_hook;
	planner_hook = on_plan;
	previous_info = GAP_NEW_REL_HOOK;
	GAP_NEW_REL_HOOK = on_info;
	previous_paths = set_rel_pathlist_hook;
	set_rel_pathlist_hook = on_paths;
}
