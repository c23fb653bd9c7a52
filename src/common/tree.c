/*
 * tree.c
 *		Lists a tree of tables once for each clause that is planned.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "parser/parsetree.h"
#include "partitioning/partdesc.h"
#include "utils/rel.h"

#include "common/query_state.h"
#include "common/relation.h"
#include "common/tree.h"

Index
gap_tree_top(PlannerInfo *root, Index rti)
{
	/* The arms of a UNION ALL have a parent too, but it is not a table. */
	while (root->append_rel_array != NULL &&
		   root->append_rel_array[rti] != NULL &&
		   OidIsValid(root->append_rel_array[rti]->parent_reloid))
		rti = root->append_rel_array[rti]->parent_relid;
	return rti;
}

/* The directory gives the planner and us the same answer for each table. */
static List *
add_partitions(List *relids, PartitionDirectory directory, Oid relid)
{
	Relation rel = try_table_open(relid, AccessShareLock);

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (rel == NULL)
		return relids;

	relids = lappend_oid(relids, relid);
	if (rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
	{
		PartitionDesc partitions = PartitionDirectoryLookup(directory, rel);

		for (int i = 0; i < partitions->nparts; i++)
			relids = add_partitions(relids, directory, partitions->oids[i]);
	}
	table_close(rel, NoLock);
	return relids;
}

GapTree *
gap_planned_tree(PlannerInfo *root, Index rti)
{
	GapQueryState *query = gap_query_state(root->planner_cxt);
	Index top = gap_tree_top(root, rti);
	RangeTblEntry *rte = planner_rt_fetch(top, root);
	MemoryContext caller;
	GapTree *tree;
	ListCell *cell;

	foreach(cell, query->trees)
	{
		tree = lfirst(cell);
		if (tree->root == root && tree->top == top)
			return tree;
	}

	caller = MemoryContextSwitchTo(root->planner_cxt);
	tree = palloc(sizeof(GapTree));
	tree->root = root;
	tree->top = top;
	if (rte->inh && rte->relkind == RELKIND_PARTITIONED_TABLE)
		tree->relids =
			add_partitions(NIL, root->glob->partition_directory, rte->relid);
	else
		tree->relids = gap_tree_members(rte->relid);
	tree->rows = gap_estimate_rows(tree->relids);
	query->trees = lcons(tree, query->trees);
	MemoryContextSwitchTo(caller);
	return tree;
}
