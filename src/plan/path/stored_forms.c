/*
 * stored_forms.c
 *		Looks for values that an index, and not their table, may supply.
 *
 * A table's value has the same bytes in any plan, or the same TOAST pointer.
 * But an index compresses a value by rules of its own, and holds no pointers.
 * So a value from an Index Only Scan has to be expanded.  That is not enough
 * for one that is computed from it, such as an array of rows, which may keep
 * the compressed form inside.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "utils/lsyscache.h"

#include "plan/path/candidate_path.h"
#include "plan/path/stored_forms.h"

typedef struct IndexOnly
{
	Relids tables;
	Relids with_long_expressions; /* which their indexes may have compressed */
} IndexOnly;

static bool
is_toastable(Node *value)
{
	return get_typlen(exprType(value)) == -1 &&
		   TypeIsToastable(exprType(value));
}

static void
note_scan(IndexOnly *found, const IndexPath *scan)
{
	RelOptInfo *rel = scan->path.parent;
	Relids table = IS_OTHER_REL(rel) ? rel->top_parent_relids : rel->relids;
	ListCell *cell;

	found->tables = bms_add_members(found->tables, table);
	foreach(cell, scan->indexinfo->indexprs)
		if (is_toastable(lfirst(cell)))
			found->with_long_expressions =
				bms_add_members(found->with_long_expressions, table);
}

static IndexOnly
tables_read_index_only(PlannerInfo *root, List *paths)
{
	IndexOnly found = {0};
	ListCell *cell;

	foreach(cell, paths)
	{
		Path **scans = gap_table_scans(root, lfirst(cell));

		for (int rti = 1; rti < root->simple_rel_array_size; rti++)
			if (scans[rti] != NULL && scans[rti]->pathtype == T_IndexOnlyScan)
				note_scan(&found, castNode(IndexPath, scans[rti]));
	}
	return found;
}

GapReason
gap_columns_to_expand(PlannerInfo *root, const GapRequest *request,
					  List *paths, List **columns)
{
	IndexOnly index_only = tables_read_index_only(root, paths);
	ListCell *cell;
	ListCell *item;

	*columns = NIL;
	foreach(cell, request->identity)
	{
		Node *value = list_nth(request->target->exprs, lfirst_int(cell));
		bool expand = false;

		foreach(item, pull_var_clause(value, PVC_RECURSE_PLACEHOLDERS))
		{
			Var *part = lfirst_node(Var, item);

			/* A subquery is planned twice, and we cannot see how. */
			expand |= find_base_rel(root, part->varno)->subroot != NULL;
			if (!bms_is_member(part->varno, index_only.tables))
				continue;
			if (!equal(part, value) &&
				(is_toastable((Node *) part) ||
				 bms_is_member(part->varno, index_only.with_long_expressions)))
				return GAP_REASON_NO_KEY;
			expand = true;
		}
		if (expand && is_toastable(value))
			*columns = lappend_int(*columns, lfirst_int(cell));
	}
	return GAP_OK;
}
