/*
 * scan_path.c
 *		Gives a GapSkipScan its guard, and the conditions that follow it.
 */
#include "postgres.h"

#include "common/plan_marks.h"
#include "plan/path/guards.h"
#include "plan/path/scan_path.h"
#include "plan/util/compat.h"
#include "plan/util/entry_paths.h"
#include "scan/node/nodes.h"

typedef struct ScanPath
{
	CustomPath base;
	Path *rival;
	bool has_entries; /* they are then the last child */

	/* If this is NULL, it is a source. */
	const GapCondition *condition;
	GapShareSpec share;
	GapSourceSpec source;
} ScanPath;

GapReason
gap_describe_scan(PlannerInfo *root, Path *rival, Path *entries,
				  bool same_entries, GapScanSpec *spec)
{
	List *guard = gap_guard_of(rival);

	/* A row that an entry leads to is not put to the guard. */
	Assert(guard == NIL || entries == NULL || same_entries);
	spec->rival = same_entries ? gap_rival_kind(rival) : GAP_RIVAL_OTHER;
	spec->entries_only = !gap_suits_any_row(root, guard);
	if (gap_guard_may_fail(rival) || (spec->entries_only && entries == NULL))
		return GAP_REASON_GUARDED;
	return GAP_OK;
}

static List *
source_private(const ScanPath *path)
{
	GapSourceScanSpec spec;

	memset(&spec, 0, sizeof(spec));
	spec.job = GAP_JOB_SOURCE;
	memcpy(&spec.source, &path->source, sizeof(GapSourceSpec));
	return list_make1(gap_spec_constant(&spec, sizeof(spec)));
}

static List *
condition_private(const ScanPath *path, int earlier_conditions)
{
	GapConditionSpec spec;

	memset(&spec, 0, sizeof(spec));
	spec.job = GAP_JOB_CONDITION;
	spec.kind = path->condition->kind;
	spec.scale = path->condition->variate.steps;
	spec.earlier_conditions = earlier_conditions;
	memcpy(&spec.share, &path->share, sizeof(GapShareSpec));
	return list_make1(gap_spec_constant(&spec, sizeof(spec)));
}

/* In the order that specs.h gives. */
static List *
condition_expressions(Expr *guard, const GapCondition *condition)
{
	return list_concat(list_make3(guard, condition->argument,
								  condition->clause != NULL
									  ? (Node *) condition->clause->clause
									  : condition->argument),
					   condition->variate.operands);
}

/* The planner has put the clauses in order of security level, then cost. */
static Plan *
plan_scan(PlannerInfo *root, RelOptInfo *rel, CustomPath *best, List *tlist,
		  List *clauses, List *children)
{
	ScanPath *path = (ScanPath *) best;
	const GapCondition *condition = path->condition;
	Expr *guard = make_ands_explicit(gap_guard_of(path->rival));
	CustomScan *plan = makeNode(CustomScan);
	List *tests = NIL;
	int earlier = 0;
	ListCell *cell;

	foreach(cell, clauses)
	{
		RestrictInfo *clause = lfirst_node(RestrictInfo, cell);

		if (condition != NULL && clause == condition->clause)
			earlier = list_length(tests);
		else if (!clause->pseudoconstant &&
				 !gap_guard_implies(path->rival, clause))
			tests = lappend(tests, clause->clause);
	}
	if (path->has_entries)
		llast(children) = gap_entries_plan(llast(children));

	plan->scan.scanrelid = rel->relid;
	plan->scan.plan.targetlist = tlist;
	plan->scan.plan.qual = tests;
	plan->flags = best->flags;
	plan->custom_plans = children;
	plan->custom_exprs =
		copyObject(condition != NULL ? condition_expressions(guard, condition)
									 : list_make1(guard));
	plan->custom_private = condition != NULL ? condition_private(path, earlier)
											 : source_private(path);
	plan->methods = &gap_skip_methods;
	gap_mark_skipping(root);
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {
	.CustomName = GAP_SKIP_NAME,
	.PlanCustomPath = plan_scan,
};

static ScanPath *
make_path(Path *rival, Path *entries)
{
	ScanPath *path = (ScanPath *) newNode(sizeof(ScanPath), T_CustomPath);

	path->base.path = *rival;
	path->base.path.type = T_CustomPath;
	path->base.path.pathtype = T_CustomScan;
	path->base.path.pathkeys = NIL;
	path->base.custom_paths = entries != NULL ? list_make1(entries) : NIL;
	path->base.methods = &path_methods;
	path->rival = rival;
	path->has_entries = entries != NULL;
	return path;
}

Path *
gap_source_path(Path *rival, Path *entries, PathTarget *target,
				const GapSourceSpec *spec)
{
	ScanPath *source = make_path(rival, entries);
	Path *path = &source->base.path;
	ListCell *cell;

	/*
	 * Leave out the one-time filters, which would put a Result above the
	 * source.  The race tests them in PostgreSQL's plan; see race/roll_call.h.
	 */
	path->parent = gap_copy_rel(rival->parent);
	path->parent->baserestrictinfo = NIL;
	foreach(cell, rival->parent->baserestrictinfo)
		if (!lfirst_node(RestrictInfo, cell)->pseudoconstant)
			path->parent->baserestrictinfo =
				lappend(path->parent->baserestrictinfo, lfirst(cell));

	path->pathtarget = target;
	path->param_info = NULL;
	path->parallel_aware = path->parallel_safe = false;
	path->rows = 1;
	path->startup_cost = path->total_cost = 0;
	memcpy(&source->source, spec, sizeof(GapSourceSpec));
	return path;
}

Path *
gap_condition_path(Path *rival, Path *entries, const GapCondition *condition,
				   const GapShareSpec *spec)
{
	ScanPath *path = make_path(rival, entries);

	path->base.custom_paths = lcons(rival, path->base.custom_paths);
	if (rival->pathtype == T_SeqScan ||
		(IsA(rival, IndexPath) &&
		 ((IndexPath *) rival)->indexinfo->sortopfamily != NULL))
		path->base.flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN;
	path->condition =
		memcpy(palloc(sizeof(GapCondition)), condition, sizeof(GapCondition));
	memcpy(&path->share, spec, sizeof(GapShareSpec));
	return &path->base.path;
}
