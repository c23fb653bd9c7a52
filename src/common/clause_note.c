/*
 * clause_note.c
 *		Stores a clause's note as the column names of an empty result.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "optimizer/pathnode.h"
#include "parser/parsetree.h"
#include "storage/lockdefs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "common/clause_note.h"

/* Longer than any identifier, so that no alias in a query can equal it. */
#define NOTE_NAME                                                             \
	"*a note by gapsample, on a table that is under one of its TABLESAMPLE "  \
	"clauses*"

static RangeTblEntry *
add_entry(PlannerInfo *root, RTEKind kind, Alias *name)
{
	RangeTblEntry *rte = makeNode(RangeTblEntry);

	rte->rtekind = kind;
	rte->eref = name;
	root->parse->rtable = lappend(root->parse->rtable, rte);
	root->simple_rte_array[list_length(root->parse->rtable)] = rte;
	return rte;
}

void
gap_write_clause_note(PlannerInfo *root, Index sampled, List *members)
{
	int distance = list_length(root->parse->rtable) + 1 - (int) sampled;
	List *numbers =
		list_make2(makeString(psprintf("%d", distance)),
				   makeString(psprintf("%d", list_length(members))));
	ListCell *cell;

	expand_planner_arrays(root, 1 + list_length(members));
	add_entry(root, RTE_RESULT, makeAlias(NOTE_NAME, numbers));
	foreach(cell, members)
	{
		Oid relid = lfirst_oid(cell);
		RangeTblEntry *rte =
			add_entry(root, RTE_RELATION, makeAlias(get_rel_name(relid), NIL));

		rte->relid = relid;
		rte->relkind = get_rel_relkind(relid);
		rte->rellockmode = AccessShareLock;
	}
}

bool
gap_read_clause_note(List *rtable, Index rti, GapClauseNote *note)
{
	RangeTblEntry *rte = rt_fetch(rti, rtable);

	if (rte->rtekind != RTE_RESULT || rte->eref == NULL ||
		strcmp(rte->eref->aliasname, NOTE_NAME) != 0)
		return false;
	note->sampled = rti - pg_strtoint32(strVal(linitial(rte->eref->colnames)));
	note->first_member = rti + 1;
	note->member_count = pg_strtoint32(strVal(lsecond(rte->eref->colnames)));
	return true;
}
