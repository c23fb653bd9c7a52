/*
 * definition.c
 *		Recognizes our indexes, and refuses the forms that cannot work.
 *
 * An access method first sees a definition when it is asked to build.  That is
 * too late: a concurrent build has committed the catalog entry by then, and a
 * partitioned index is never built.  So we look as the entry is made.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_am.h"
#include "commands/defrem.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "index/definition.h"

/* An access method cannot be renamed. */
static bool
is_our_method(Oid method)
{
	return method >= FirstNormalObjectId &&
		   method == get_am_oid("gapsample", true);
}

bool
gap_is_valid_index(Oid relid)
{
	HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	bool valid;

	if (!HeapTupleIsValid(row))
		return false;
	valid = is_our_method(((Form_pg_class) GETSTRUCT(row))->relam);
	ReleaseSysCache(row);

	row = valid ? SearchSysCache1(INDEXRELID, ObjectIdGetDatum(relid)) : NULL;
	if (!HeapTupleIsValid(row))
		return false;
	valid = ((Form_pg_index) GETSTRUCT(row))->indisvalid;
	ReleaseSysCache(row);
	return valid;
}

bool
gap_has_valid_index(Relation table)
{
	List *indexes = RelationGetIndexList(table);
	bool found = false;

	for (int i = 0; !found && i < list_length(indexes); i++)
		found = gap_is_valid_index(list_nth_oid(indexes, i));
	list_free(indexes);
	return found;
}

void
gap_check_indexed_table(Relation table)
{
	if (table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE &&
		table->rd_rel->relam != HEAP_TABLE_AM_OID)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("access method \"gapsample\" supports only heap tables"));
}

static void
check_definition(HeapTuple definition)
{
	Relation table =
		table_open(((Form_pg_index) GETSTRUCT(definition))->indrelid, NoLock);

	gap_check_indexed_table(table);
	table_close(table, NoLock);
	if (!heap_attisnull(definition, Anum_pg_index_indpred, NULL))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("access method \"gapsample\" does not support partial "
				   "indexes"),
			errdetail("A sample could not reach the rows that are left out."));
}

/* The new rows are not visible to the catalog caches yet. */
void
gap_check_new_relation(Oid relid)
{
	Relation rel = RelationIdGetRelation(relid);
	Relation catalog;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;
	Oid method;

	if (!RelationIsValid(rel))
		return;
	method = rel->rd_rel->relam;
	RelationClose(rel);
	if (!is_our_method(method))
		return;

	catalog = table_open(IndexRelationId, AccessShareLock);
	ScanKeyInit(&key, Anum_pg_index_indexrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(catalog, IndexRelidIndexId, true, SnapshotSelf,
							  1, &key);
	row = systable_getnext(scan);
	if (HeapTupleIsValid(row))
		check_definition(row);
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
}
