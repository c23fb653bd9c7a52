/*
 * wrapper.c
 *		Puts a custom scan above a path.
 */
#include "postgres.h"

#include "plan/util/wrapper.h"

Path *
gap_wrapper_path(RelOptInfo *rel, Path *child,
				 const CustomPathMethods *methods)
{
	CustomPath *path = makeNode(CustomPath);

	path->path = *child;
	path->path.type = T_CustomPath;
	path->path.pathtype = T_CustomScan;
	path->path.parent = rel;
	path->path.parallel_aware = false;
	path->custom_paths = list_make1(child);
	path->methods = methods;
	return &path->path;
}

/*
 * The child has the same target list and applies all the clauses.  As we do
 * not offer to project, the planner will not change our list.
 */
CustomScan *
gap_wrapper_plan(RelOptInfo *rel, List *tlist, List *children,
				 const CustomScanMethods *methods)
{
	CustomScan *plan = makeNode(CustomScan);

	/* Another extension's Append may ask which table each child scans. */
	if (IS_SIMPLE_REL(rel) && rel->rtekind == RTE_RELATION)
		plan->scan.scanrelid = rel->relid;
	plan->scan.plan.targetlist = tlist;
	plan->custom_scan_tlist = copyObject(tlist);
	plan->custom_plans = children;
	plan->methods = methods;
	return plan;
}
