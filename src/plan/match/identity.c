/*
 * identity.c
 *		Knows a row by its address, or its key, or else by all its values.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "parser/parsetree.h"
#include "utils/rel.h"

#include "plan/match/identity.h"
#include "plan/util/calls.h"

static Bitmapset *
add_column(Bitmapset *columns, int number)
{
	return bms_add_member(columns,
						  number - FirstLowInvalidHeapAttributeNumber);
}

/*
 * A key that is deferred, or that some partition still lacks, is in the
 * catalog all the same.
 */
static Bitmapset *
enforced_key_columns(Oid index)
{
	HeapTuple tuple = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(index));
	Bitmapset *columns = NULL;
	Form_pg_index form;

	if (!HeapTupleIsValid(tuple))
		return NULL;
	form = (Form_pg_index) GETSTRUCT(tuple);
	if (form->indisprimary && form->indisvalid && form->indimmediate)
		for (int i = 0; i < form->indnkeyatts; i++)
			columns = add_column(columns, form->indkey.values[i]);
	ReleaseSysCache(tuple);
	return columns;
}

Bitmapset *
gap_primary_key(const RangeTblEntry *rte)
{
	Bitmapset *columns = NULL;
	Relation table;
	List *indexes;

	/* Only partitions share their parent's key. */
	if (rte->rtekind != RTE_RELATION ||
		(rte->inh && rte->relkind != RELKIND_PARTITIONED_TABLE &&
		 has_subclass(rte->relid)))
		return NULL;
	table = table_open(rte->relid, NoLock);
	indexes = RelationGetIndexList(table);
	for (int i = 0; columns == NULL && i < list_length(indexes); i++)
		columns = enforced_key_columns(list_nth_oid(indexes, i));
	table_close(table, NoLock);
	return columns;
}

/* NIL unless all of the table's columns in "missing" are there. */
static List *
find_columns(const RelOptInfo *rel, Bitmapset *missing, List *expressions)
{
	List *positions = NIL;
	ListCell *cell;

	foreach(cell, expressions)
	{
		Var *column = lfirst(cell);
		int member;

		if (!IsA(column, Var) || column->varno != (int) rel->relid)
			continue;
		member = column->varattno - FirstLowInvalidHeapAttributeNumber;
		if (!bms_is_member(member, missing))
			continue;
		missing = bms_del_member(missing, member);
		positions = lappend_int(positions, foreach_current_index(cell));
	}
	return bms_is_empty(missing) ? positions : NIL;
}

List *
gap_key_positions(PlannerInfo *root, const RelOptInfo *rel, List *expressions)
{
	return find_columns(
		rel, gap_primary_key(planner_rt_fetch(rel->relid, root)), expressions);
}

/* Where ctid and tableoid are.  The planner adds them for row locking. */
static List *
address_positions(PlannerInfo *root, const RelOptInfo *rel, List *expressions)
{
	Bitmapset *columns = add_column(NULL, SelfItemPointerAttributeNumber);

	if (planner_rt_fetch(rel->relid, root)->inh)
		columns = add_column(columns, TableOidAttributeNumber);
	return find_columns(rel, columns, expressions);
}

/*
 * Is the value from a subquery that our plan runs in another way?  Then a sum
 * of floats or an array_agg may not come out just the same.
 */
static bool
depends_on_plan(PlannerInfo *root, Node *value)
{
	Relids relids =
		bms_intersect(pull_varnos(root, value), root->all_baserels);
	int rti = -1;

	while ((rti = bms_next_member(relids, rti)) >= 0)
	{
		RelOptInfo *rel = find_base_rel(root, rti);

		if (rel->subroot != NULL && bms_is_empty(rel->lateral_relids))
			return true;
	}
	return false;
}

bool
gap_find_identity(PlannerInfo *root, const GapRequest *request,
				  RelOptInfo *table, List **identity)
{
	List *columns = request->target->exprs;
	ListCell *cell;

	*identity = address_positions(root, table, columns);
	if (*identity == NIL)
		*identity = gap_key_positions(root, table, columns);
	if (*identity != NIL)
		return true;

	/*
	 * Without a key, rows are compared by all their values.  That will not do
	 * for aggregates, which may differ by plan, nor for locked rows, which are
	 * returned before the race is over.
	 */
	if (IS_UPPER_REL(request->input) || root->rowMarks != NIL)
		return false;
	foreach(cell, columns)
	{
		if (depends_on_plan(root, lfirst(cell)))
			return false;
		if (foreach_current_index(cell) != request->key.column &&
			!gap_is_volatile(root, lfirst(cell)))
			*identity = lappend_int(*identity, foreach_current_index(cell));
	}
	return true;
}
