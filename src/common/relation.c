/*
 * relation.c
 *		Which tables can be sampled, and which tables a tree consists of.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_am.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "optimizer/plancat.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "common/relation.h"

bool
gap_is_table(Oid relid)
{
	char kind = get_rel_relkind(relid);

	return kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE ||
		   kind == RELKIND_MATVIEW;
}

bool
gap_is_heap(Oid relid)
{
	Relation rel = table_open(relid, NoLock);
	bool heap = rel->rd_rel->relam == HEAP_TABLE_AM_OID;

	table_close(rel, NoLock);
	return heap;
}

void
gap_check_heap(Oid relid)
{
	Relation rel = table_open(relid, NoLock);

	if (rel->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot sample foreign table \"%s\" by its pages",
					   RelationGetRelationName(rel)),
				errdetail("PostgreSQL ignores TABLESAMPLE on a foreign "
						  "partition or child table, and returns all of it."),
				errhint("Use WHERE gap_filter(fraction) or reservoir_agg() "
						"instead."));
	if (rel->rd_rel->relam != HEAP_TABLE_AM_OID)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot sample table \"%s\", whose access method is "
					   "\"%s\"",
					   RelationGetRelationName(rel),
					   get_am_name(rel->rd_rel->relam)),
				errdetail("The sample is fair only if rows are laid out as "
						  "the heap access method lays them out."),
				errhint("Use WHERE gap_filter(fraction) or reservoir_agg() "
						"instead."));
	table_close(rel, NoLock);
}

List *
gap_tree_members(Oid relid)
{
	List *members;
	ListCell *cell;

	LockRelationOid(relid, AccessShareLock);
	members = find_all_inheritors(relid, AccessShareLock, NULL);
	foreach(cell, members)
	{
		Relation rel = table_open(lfirst_oid(cell), NoLock);

		/* Queries pass over another session's temporary children. */
		if (rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ||
			RELATION_IS_OTHER_TEMP(rel))
			members = foreach_delete_current(members, cell);
		table_close(rel, NoLock);
	}
	return members;
}

double
gap_estimate_rows(List *members)
{
	double total = 0;
	ListCell *cell;

	foreach(cell, members)
	{
		Relation rel = table_open(lfirst_oid(cell), NoLock);
		BlockNumber pages;
		double rows;
		double all_visible;

		CHECK_FOR_INTERRUPTS();
		estimate_rel_size(rel, NULL, &pages, &rows, &all_visible);
		if (rel->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
			total += Max(rows, 0);
		table_close(rel, NoLock);
	}
	return total;
}
