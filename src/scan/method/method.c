/*
 * method.c
 *		Presents a GapMethod to PostgreSQL, and sets up its scans.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "parser/parsetree.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "scan/method/method.h"

typedef struct GapRoutine
{
	TsmRoutine routine;
	const GapMethod *method;
} GapRoutine;

static bool methods_in_use;

static void
init_scan(SampleScanState *node, int eflags pg_attribute_unused())
{
	const GapMethod *method = ((GapRoutine *) node->tsmroutine)->method;
	GapScan *scan = palloc0(method->state_size);

	scan->clause = gap_clause(node);

	/*
	 * The executor would hash the seed down to 32 bits, and some seeds would
	 * give the same sample.  We take over its evaluation and keep all 64.
	 */
	scan->repeatable = node->repeatable;
	node->repeatable = NULL;

	/* The scans of a tree may have to share one evaluation of this. */
	scan->argument = linitial(node->args);
	node->args = NIL;

	/* A sample that is drawn first has the bounds of all its tables. */
	if (method->uses_bounds && !method->draws_first &&
		scan->repeatable == NULL)
		scan->bounds = gap_bounds_open(node->ss.ss_currentRelation);
	gap_lookahead_init(&scan->lookahead);
	node->tsm_state = scan;
	if (method->init != NULL)
		method->init(node);
}

static void
begin_scan(SampleScanState *node, Datum *params pg_attribute_unused(),
		   int nparams pg_attribute_unused(),
		   uint32 seed pg_attribute_unused())
{
	/* The planner leaves this to us, in case the table is pruned. */
	if (!node->ss.ss_currentScanDesc)
		gap_check_heap(RelationGetRelid(node->ss.ss_currentRelation));
	((GapRoutine *) node->tsmroutine)->method->begin(node);
}

static void
end_scan(SampleScanState *node)
{
	const GapMethod *method = ((GapRoutine *) node->tsmroutine)->method;

	if (!method->draws_first)
		gap_bounds_close(((GapScan *) node->tsm_state)->bounds);
	if (method->end != NULL)
		method->end(node);
}

Datum
gap_method_handler(FunctionCallInfo fcinfo, const GapMethod *method)
{
	GapRoutine *result = palloc0(sizeof(GapRoutine));
	TsmRoutine *routine = &result->routine;
	Oid domain = GetSysCacheOid2(
		TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(method->domain),
		ObjectIdGetDatum(get_func_namespace(fcinfo->flinfo->fn_oid)));

	if (!OidIsValid(domain))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("type \"%s\" is missing from the schema of extension "
					   "\"gapsample\"",
					   method->domain));

	NodeSetTag(routine, T_TsmRoutine);
	routine->parameterTypes = list_make1_oid(domain);
	routine->repeatable_across_queries = true;
	routine->repeatable_across_scans = true;
	routine->SampleScanGetSampleSize = method->estimate;
	routine->InitSampleScan = init_scan;
	routine->BeginSampleScan = begin_scan;
	routine->NextSampleBlock = method->next_block;
	routine->NextSampleTuple = method->next_tuple;
	routine->EndSampleScan = end_scan;
	result->method = method;
	methods_in_use = true;
	PG_RETURN_POINTER(result);
}

const GapMethod *
gap_clause_method(const TableSampleClause *clause)
{
	TsmRoutine *routine = GetTsmRoutine(clause->tsmhandler);

	if (routine->InitSampleScan != init_scan)
		return NULL;
	return ((GapRoutine *) routine)->method;
}

const GapMethod *
gap_method_of(const RangeTblEntry *rte)
{
	if (rte->rtekind != RTE_RELATION || rte->tablesample == NULL)
		return NULL;
	return gap_clause_method(rte->tablesample);
}

bool
gap_plans_on_bounds(PlannerInfo *root, const RelOptInfo *rel)
{
	const RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);

	return gap_rel_has_bounds(rel) && rte->tablesample->repeatable == NULL &&
		   gap_method_of(rte)->uses_bounds;
}

double
gap_sampled_slots(PlannerInfo *root, const RelOptInfo *rel)
{
	return gap_plans_on_bounds(root, rel)
			   ? gap_planned_slots(rel,
								   planner_rt_fetch(rel->relid, root)->relid)
			   : MaxHeapTuplesPerPage;
}

bool
gap_methods_in_use(void)
{
	return methods_in_use;
}

Datum
gap_scan_argument(SampleScanState *node)
{
	GapScan *scan = node->tsm_state;
	bool isnull;
	Datum value = ExecEvalExprSwitchContext(
		scan->argument, node->ss.ps.ps_ExprContext, &isnull);

	if (isnull)
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLESAMPLE_ARGUMENT),
				errmsg("TABLESAMPLE parameter cannot be null"));
	return value;
}

uint64
gap_scan_key(SampleScanState *node, uint64 fresh_key)
{
	GapScan *scan = node->tsm_state;
	Datum value;
	bool isnull;
	double seed;
	uint64 bits = 0;

	if (scan->repeatable == NULL)
		return fresh_key;

	value = ExecEvalExprSwitchContext(scan->repeatable,
									  node->ss.ps.ps_ExprContext, &isnull);
	if (isnull)
		ereport(ERROR, errcode(ERRCODE_INVALID_TABLESAMPLE_REPEAT),
				errmsg("TABLESAMPLE REPEATABLE parameter cannot be null"));
	seed = DatumGetFloat8(value);
	if (!isfinite(seed))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_TABLESAMPLE_ARGUMENT),
			errmsg("seed must be finite, not %s", float8out_internal(seed)));

	/* Minus zero equals zero, so it has to be the same seed. */
	if (seed != 0)
		memcpy(&bits, &seed, sizeof(bits));
	return gs_key(GAP_FOR_TABLESAMPLE, bits);
}

bool
gap_stays_chosen(ScanState *node pg_attribute_unused(),
				 TupleTableSlot *slot pg_attribute_unused())
{
	return true;
}
