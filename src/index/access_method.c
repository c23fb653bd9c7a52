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
bulk_delete(IndexVacuumInfo *info pg_attribute_unused(),
			IndexBulkDeleteResult *result,
			IndexBulkDeleteCallback callback pg_attribute_unused(),
			void *state pg_attribute_unused())
{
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

/* The planner insists on having this, but makes no path to call it for. */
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
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("a gapsample index cannot be scanned"));
}

PG_FUNCTION_INFO_V1(gapsample_index_handler);
Datum
gapsample_index_handler(PG_FUNCTION_ARGS)
{
	IndexAmRoutine *routine = makeNode(IndexAmRoutine);

	(void) fcinfo;

#if PG_VERSION_NUM >= 160000
	/* An update of the indexed column can then be HOT too. */
	routine->amsummarizing = true;
#endif
	routine->amparallelvacuumoptions = VACUUM_OPTION_NO_PARALLEL;

	routine->ambuild = gap_build_index;
	routine->ambuildempty = gap_build_empty_index;
	routine->aminsert = gap_index_insert;
	routine->ambulkdelete = bulk_delete;
	routine->amvacuumcleanup = finish_vacuum;
	routine->amcostestimate = gap_index_cost;
	routine->amoptions = parse_options;
	routine->amvalidate = validate_class;
	PG_RETURN_POINTER(routine);
}
