/*
 * access_method.c
 *		CREATE INDEX ... USING gapsample; pages.h says what the index holds.
 *
 * It has no operators and no way to be scanned, so no query's plan can use it
 * as an index.  Samples read it through bounds.h.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "commands/vacuum.h"
#include "storage/bufmgr.h"

#include "common/compat.h"
#include "index/access_method.h"

/* Bounds stay as they are, since a dead row's slot is soon used again. */
static IndexBulkDeleteResult *
finish_vacuum(IndexVacuumInfo *info, IndexBulkDeleteResult *result)
{
	if (info->analyze_only)
		return result;
	if (result == NULL)
		result = palloc0(sizeof(IndexBulkDeleteResult));
	result->num_pages = RelationGetNumberOfBlocks(info->index);
	result->num_index_tuples = Max(info->num_heap_tuples, 0);
	result->estimated_count = info->estimated_count;
	return result;
}

/*
 * A concurrent build calls this to learn which rows are indexed.  We name
 * none, so it inserts them all, which does no harm.
 */
static IndexBulkDeleteResult *
bulk_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *result,
			IndexBulkDeleteCallback callback pg_attribute_unused(),
			void *state pg_attribute_unused())
{
	/* VACUUM does not ask for progress reports. */
	if (info->report_progress)
		gap_complete_index(info->index);
	return result;
}

static bytea *
parse_options(Datum options, bool validate)
{
	List *given = validate ? untransformRelOptions(options) : NIL;

	if (given != NIL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("unrecognized parameter \"%s\"",
					   linitial_node(DefElem, given)->defname),
				errdetail("A gapsample index has no parameters."));
	return NULL;
}

static bool
validate_class(Oid opclass pg_attribute_unused())
{
	return true;
}

static void
refuse_scan(void)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("a gapsample index cannot be scanned"));
}

/* PostgreSQL insists on having the next four, but has no use for them. */
void
gap_index_cost(struct PlannerInfo *root pg_attribute_unused(),
			   struct IndexPath *path pg_attribute_unused(),
			   double loops pg_attribute_unused(),
			   Cost *startup pg_attribute_unused(),
			   Cost *total pg_attribute_unused(),
			   Selectivity *selectivity pg_attribute_unused(),
			   double *correlation pg_attribute_unused(),
			   double *pages pg_attribute_unused())
{
	refuse_scan();
}

static IndexScanDesc
begin_scan(Relation index pg_attribute_unused(),
		   int keys pg_attribute_unused(), int orderings pg_attribute_unused())
{
	refuse_scan();
	return NULL;
}

static void
rescan(IndexScanDesc scan pg_attribute_unused(),
	   ScanKey keys pg_attribute_unused(), int key_count pg_attribute_unused(),
	   ScanKey orderings pg_attribute_unused(),
	   int ordering_count pg_attribute_unused())
{
	refuse_scan();
}

static void
end_scan(IndexScanDesc scan pg_attribute_unused())
{
	refuse_scan();
}

PG_FUNCTION_INFO_V1(gapsample_index_handler);
Datum
gapsample_index_handler(PG_FUNCTION_ARGS)
{
	static IndexAmRoutine routine = {
		.type = T_IndexAmRoutine,
		.amparallelvacuumoptions = VACUUM_OPTION_NO_PARALLEL,
		.ambuild = gap_build_index,
		.ambuildempty = gap_build_empty_index,
		.aminsert = gap_index_insert,
		.ambulkdelete = bulk_delete,
		.amvacuumcleanup = finish_vacuum,
		.amcostestimate = gap_index_cost,
		.amoptions = parse_options,
		.amvalidate = validate_class,
		.ambeginscan = begin_scan,
		.amrescan = rescan,
		.amendscan = end_scan,
	};

	(void) fcinfo;
	gap_declare_summarizing(&routine);
	PG_RETURN_POINTER(gap_hand_over_routine(&routine));
}
