/*
 * hooks.c
 *		Installs every hook, and gives the order of the work at each.
 *
 * Unless the library is preloaded, it arrives while a connection's first
 * sample is being planned, too late for planner_hook.  So that hook does only
 * what cannot be done later.
 */
#include "postgres.h"

#include "catalog/objectaccess.h"
#include "catalog/pg_class.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "optimizer/geqo.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "optimizer/planner.h"
#include "parser/analyze.h"
#include "storage/ipc.h"
#include "tcop/utility.h"
#include "utils/fmgroids.h"

#include "common/citus.h"
#include "common/plan_marks.h"
#include "common/query_state.h"
#include "common/random_seed.h"
#include "common/report.h"
#include "common/settings.h"
#include "common/stats.h"
#include "index/definition.h"
#include "plan/guard/citus_queries.h"
#include "plan/guard/draw_once.h"
#include "plan/guard/join_order.h"
#include "plan/guard/plan_check.h"
#include "plan/guard/query_marks.h"
#include "plan/guard/sample_paths.h"
#include "plan/hooks.h"
#include "plan/match/aggregates.h"
#include "plan/match/chance.h"
#include "plan/match/condition.h"
#include "plan/match/plain_forms.h"
#include "plan/match/random_order.h"
#include "plan/path/condition_paths.h"
#include "plan/path/serve.h"
#include "plan/util/compat.h"
#include "plan/util/jit.h"

static post_parse_analyze_hook_type previous_after_parse;
static planner_hook_type previous_plan_query;
static GapNewRelHook previous_new_rel;
static set_rel_pathlist_hook_type previous_rel_paths;
static join_search_hook_type previous_join_search;
static set_join_pathlist_hook_type previous_join_paths;
static create_upper_paths_hook_type previous_upper_paths;
static ExecutorStart_hook_type previous_executor_start;
static ExecutorRun_hook_type previous_executor_run;
static ExecutorEnd_hook_type previous_executor_end;
static ProcessUtility_hook_type previous_utility;
static shmem_request_hook_type previous_request_memory;
static shmem_startup_hook_type previous_attach_memory;
static object_access_hook_type previous_object_access;
static GucRealAssignHook previous_assign_seed;

/* Has any query begun to be planned since we were loaded? */
static bool seen_query_start;

/* Why no query with random() may be rewritten just now, or GAP_OK. */
static GapReason
obstacle_to_rewriting(void)
{
	if (!gapsample_rewrite_random)
		return GAP_REASON_REWRITE_OFF;

	/* We would not know of a setseed() just before the query that loads us. */
	if (!seen_query_start)
		return GAP_REASON_LOADED_LATE;
	return gap_random_is_seeded() ? GAP_REASON_SEEDED : GAP_OK;
}

static void
after_parse(ParseState *state, Query *query, GapJumble *jumble)
{
	gap_define_settings();
	gap_mark_arguments(query);
	if (previous_after_parse != NULL)
		previous_after_parse(state, query, jumble);
}

static PlannedStmt *
plan_query(Query *query, const char *source, int options,
		   GAP_PLANNER_PARAMETERS)
{
	Cost outer_costs = gap_begin_counting_costs();
	PlannedStmt *statement;

	seen_query_start = true;
	gap_define_settings();
	if (obstacle_to_rewriting() == GAP_OK)
		gap_reduce_to_plain_forms(query);
	gap_isolate_samples(query);
	gap_mark_volatile_levels(query);
	statement =
		(previous_plan_query != NULL ? previous_plan_query : standard_planner)(
			query, source, options, GAP_PLANNER_ARGUMENTS);
	gap_decide_jit(statement, outer_costs);
	return statement;
}

static void
new_rel(PlannerInfo *root, GAP_NEW_REL_PARAMETERS)
{
	gap_prepare_sampled_table(root, rel);
	if (previous_new_rel != NULL)
		previous_new_rel(root, GAP_NEW_REL_ARGUMENTS);
}

static void
rewrite_condition(PlannerInfo *root, RelOptInfo *rel)
{
	GapCondition condition = {0};
	GapReason reason =
		gap_match_condition(root, rel, obstacle_to_rewriting(), &condition);

	if (reason == GAP_NOT_ASKED || IS_DUMMY_REL(rel))
		return;
	if (reason == GAP_OK)
		reason = gap_serve_condition(root, rel, &condition);
	gap_mark_decision(root, reason);
}

static void
rel_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	gap_adjust_sample_paths(root, rel, rte);
	if (previous_rel_paths != NULL)
		previous_rel_paths(root, rel, rti, rte);
	gap_note_sampled_table(root, rel, rte);
	rewrite_condition(root, rel);
	gap_protect_base_rel(root, rel, rte);
}

static RelOptInfo *
usual_join_search(PlannerInfo *root, int levels, List *rels)
{
	if (previous_join_search != NULL)
		return previous_join_search(root, levels, rels);
	if (enable_geqo && levels >= geqo_threshold)
		return geqo(root, levels, rels);
	return standard_join_search(root, levels, rels);
}

static RelOptInfo *
join_search(PlannerInfo *root, int levels pg_attribute_unused(), List *rels)
{
	return gap_join_samples_first(root, rels, usual_join_search);
}

static void
join_paths(PlannerInfo *root, RelOptInfo *rel, RelOptInfo *outer,
		   RelOptInfo *inner, JoinType type, JoinPathExtraData *extra)
{
	if (previous_join_paths != NULL)
		previous_join_paths(root, rel, outer, inner, type, extra);
	gap_protect_join(root, rel, extra->restrictlist);
}

static GapReason
match_stage(PlannerInfo *root, UpperRelationKind stage, GapRequest *request)
{
	GapReason reason;

	if (stage == UPPERREL_GROUP_AGG)
		return gap_match_aggregate(root, request);
	if (!gap_sorts_by_chance(root, stage))
		return GAP_NOT_ASKED;
	if ((reason = obstacle_to_rewriting()) != GAP_OK)
		return reason;
	if (stage == UPPERREL_WINDOW)
		return gap_match_window(root, request);
	if (stage == UPPERREL_DISTINCT)
		return gap_match_distinct(root, request);
	return gap_match_order(root, request);
}

static void
rewrite_stage(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
			  RelOptInfo *output)
{
	GapRequest request = {
		.input = input, .output = output, .filter_column = GAP_NO_COLUMN};
	GapReason reason;

	if (input == NULL || output->pathlist == NIL || IS_DUMMY_REL(input))
		return;
	reason = match_stage(root, stage, &request);
	if (reason == GAP_OK)
		reason = gap_serve_request(root, &request);
	gap_mark_decision(root, reason);
}

static void
upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
			RelOptInfo *rel, void *extra)
{
	if (previous_upper_paths != NULL)
		previous_upper_paths(root, stage, input, rel, extra);
	if (stage != UPPERREL_FINAL)
		rewrite_stage(root, stage, input, rel);
	else
	{
		gap_protect_subquery(root, rel);
		if (!seen_query_start)
			gap_check_isolated(root);
		gap_keep_join_whole(root);
	}
}

static void
executor_start(QueryDesc *query, int eflags)
{
	gap_review_decisions(query->plannedstmt);
	gap_report_before_start(query);
	if (previous_executor_start != NULL)
		previous_executor_start(query, eflags);
	else
		standard_ExecutorStart(query, eflags);
	gap_check_plan(query->planstate);
	if (gap_citus_is_installed())
		gap_query_state(query->estate->es_query_cxt)->range_table =
			query->plannedstmt->rtable;
	gap_report_after_start(query, eflags);
}

static void
executor_run(QueryDesc *query, GAP_RUN_PARAMETERS)
{
	gap_report_before_run(query);
	(previous_executor_run != NULL
		 ? previous_executor_run
		 : standard_ExecutorRun)(query, GAP_RUN_ARGUMENTS);
	gap_report_after_run(query);
}

static void
executor_end(QueryDesc *query)
{
	gap_report_end(query);
	if (previous_executor_end != NULL)
		previous_executor_end(query);
	else
		standard_ExecutorEnd(query);
}

static void
utility(PlannedStmt *statement, const char *source, bool read_only,
		ProcessUtilityContext context, ParamListInfo params,
		QueryEnvironment *environment, DestReceiver *destination,
		QueryCompletion *completion)
{
	/* ROLLBACK, for one, may free the statement. */
	bool discards_all =
		IsA(statement->utilityStmt, DiscardStmt) &&
		castNode(DiscardStmt, statement->utilityStmt)->target == DISCARD_ALL;

	(previous_utility != NULL ? previous_utility : standard_ProcessUtility)(
		statement, source, read_only, context, params, environment,
		destination, completion);
	if (discards_all)
		gap_forget_random_seed();
}

/*
 * A function counts as executed when an expression that calls it is
 * compiled.
 */
static void
object_access(ObjectAccessType access, Oid catalog, Oid object, int part,
			  void *argument)
{
	if (previous_object_access != NULL)
		previous_object_access(access, catalog, object, part, argument);
	if (access == OAT_FUNCTION_EXECUTE && object == F_SETSEED)
		gap_note_random_seed();
	else if (access == OAT_POST_CREATE && catalog == RelationRelationId &&
			 part == 0)
		gap_check_new_relation(object);
}

static void
assign_seed(double value, void *extra)
{
	if (previous_assign_seed != NULL)
		previous_assign_seed(value, extra);
	gap_note_random_seed();
}

/* SET LOCAL, or a SET that is rolled back, leaves no other trace. */
static void
watch_seed_setting(void)
{
	struct config_real *seed = gap_seed_setting();

	if (seed == NULL)
		return;
	previous_assign_seed = seed->assign_hook;
	seed->assign_hook = assign_seed;
}

static void
request_memory(void)
{
	if (previous_request_memory != NULL)
		previous_request_memory();
	gap_stats_request_memory();
}

static void
attach_memory(void)
{
	if (previous_attach_memory != NULL)
		previous_attach_memory();
	gap_stats_attach();
}

static void
install_counting(void)
{
	EnableQueryId();
	previous_request_memory = shmem_request_hook;
	shmem_request_hook = request_memory;
	previous_attach_memory = shmem_startup_hook;
	shmem_startup_hook = attach_memory;
	previous_executor_run = ExecutorRun_hook;
	ExecutorRun_hook = executor_run;
	previous_executor_end = ExecutorEnd_hook;
	ExecutorEnd_hook = executor_end;
}

void
gap_install_hooks(void)
{
	previous_after_parse = post_parse_analyze_hook;
	post_parse_analyze_hook = after_parse;
	previous_plan_query = planner_hook;
	planner_hook = plan_query;
	previous_new_rel = GAP_NEW_REL_HOOK;
	GAP_NEW_REL_HOOK = new_rel;
	previous_rel_paths = set_rel_pathlist_hook;
	set_rel_pathlist_hook = rel_paths;
	previous_join_search = join_search_hook;
	join_search_hook = join_search;
	previous_join_paths = set_join_pathlist_hook;
	set_join_pathlist_hook = join_paths;
	previous_upper_paths = create_upper_paths_hook;
	create_upper_paths_hook = upper_paths;
	previous_executor_start = ExecutorStart_hook;
	ExecutorStart_hook = executor_start;
	previous_utility = ProcessUtility_hook;
	ProcessUtility_hook = utility;
	previous_object_access = object_access_hook;
	object_access_hook = object_access;
	watch_seed_setting();
	if (process_shared_preload_libraries_in_progress &&
		gapsample_stats_max > 0)
		install_counting();
}
