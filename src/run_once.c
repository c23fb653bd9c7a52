/*
 * run_once.c
 *		Planner hooks for the unseeded aggregates and gap_filter.
 *
 * They are PARALLEL SAFE so that workers can share out their input.  But the
 * planner also takes that to mean that every worker may run them over all of
 * it, as on the inner side of a join, and get the same result.  Each would get
 * its own sample.  So we clear the parallel_safe flag of every complete path
 * that contains one, and leave the partial paths as they are.  (Window
 * functions need nothing: the planner never gives them to workers.)
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "func/filter_support.h"
#include "run_once.h"

static set_rel_pathlist_hook_type previous_rel_hook;
static set_join_pathlist_hook_type previous_join_hook;
static create_upper_paths_hook_type previous_upper_hook;

/*
 * The support function of the unseeded transition functions.  It answers no
 * request.  It marks them as ours, and when the planner asks it for their
 * cost, that loads the library in time for the hooks below.
 */
PG_FUNCTION_INFO_V1(reservoir_support);
Datum
reservoir_support(PG_FUNCTION_ARGS)
{
	(void) fcinfo;
	PG_RETURN_POINTER(NULL);
}

static bool
has_support(Oid function, PGFunction ours)
{
	Oid support = get_func_support(function);
	FmgrInfo info;

	if (support < FirstNormalObjectId)
		return false;
	fmgr_info(support, &info);
	return info.fn_addr == ours;
}

static bool
is_our_aggregate(Oid function)
{
	HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(function));
	Oid transition;

	if (!HeapTupleIsValid(tuple))
		return false;
	transition = ((Form_pg_aggregate) GETSTRUCT(tuple))->aggtransfn;
	ReleaseSysCache(tuple);
	return has_support(transition, reservoir_support);
}

static bool
draws_sample(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, RestrictInfo))
		return contain_volatile_functions(node) &&
			   draws_sample((Node *) ((RestrictInfo *) node)->clause, context);
	if (IsA(node, FuncExpr) &&
		has_support(((FuncExpr *) node)->funcid, gap_filter_support))
		return true;
	if (IsA(node, Aggref) && is_our_aggregate(((Aggref *) node)->aggfnoid))
		return true;
	return expression_tree_walker(node, draws_sample, context);
}

static void
forbid_copies(RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->pathlist)
		((Path *) lfirst(cell))->parallel_safe = false;
}

/*
 * To give the arms of a UNION ALL the same parameters, the planner builds
 * their paths anew and forgets their flags.  The unparameterized paths still
 * tell.  This serves the TABLESAMPLE methods too.
 */
static bool
has_unsafe_arm(RelOptInfo *rel, RangeTblEntry *rte)
{
	ListCell *cell;

	if (rte->rtekind != RTE_SUBQUERY || !rte->inh)
		return false;
	foreach(cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->parallel_safe &&
			bms_equal(PATH_REQ_OUTER(path), rel->lateral_relids))
			return false;
	}
	return true;
}

static void
rel_hook(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	if (previous_rel_hook != NULL)
		previous_rel_hook(root, rel, rti, rte);
	if (rel->consider_parallel &&
		(has_unsafe_arm(rel, rte) ||
		 draws_sample((Node *) rel->baserestrictinfo, NULL)))
		forbid_copies(rel);
}

static void
join_hook(PlannerInfo *root, RelOptInfo *rel, RelOptInfo *outer,
		  RelOptInfo *inner, JoinType type, JoinPathExtraData *extra)
{
	if (previous_join_hook != NULL)
		previous_join_hook(root, rel, outer, inner, type, extra);
	if (rel->consider_parallel &&
		draws_sample((Node *) extra->restrictlist, NULL))
		forbid_copies(rel);
}

static void
upper_hook(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
		   RelOptInfo *rel, void *extra)
{
	if (previous_upper_hook != NULL)
		previous_upper_hook(root, stage, input, rel, extra);
	if (stage == UPPERREL_FINAL && root->parent_root != NULL &&
		root->glob->parallelModeOK &&
		(draws_sample((Node *) root->processed_tlist, NULL) ||
		 draws_sample(root->parse->havingQual, NULL)))
		forbid_copies(rel);
}

void
gap_install_run_once_hooks(void)
{
	previous_rel_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = rel_hook;
	previous_join_hook = set_join_pathlist_hook;
	set_join_pathlist_hook = join_hook;
	previous_upper_hook = create_upper_paths_hook;
	create_upper_paths_hook = upper_hook;
}
