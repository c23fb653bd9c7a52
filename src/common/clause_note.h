/*
 * clause_note.h
 *		What the planner tells the executor about a TABLESAMPLE clause.
 *
 * A finished plan's range table has no TABLESAMPLE clauses left in it.  So for
 * each of ours we add an entry that no node scans, which says where the
 * sampled table's entry is.  For GAP_ROWS, entries for all the tables of the
 * tree follow it.  Being in the range table gets them locked before each
 * execution, and makes a cached plan depend on them.
 *
 * A note holds only relative positions, which survive the merging of the
 * query levels' range tables.
 */
#ifndef GAP_CLAUSE_NOTE_H
#define GAP_CLAUSE_NOTE_H

#include "nodes/pathnodes.h"

typedef struct GapClauseNote
{
	Index sampled;
	Index first_member;
	int member_count;
} GapClauseNote;

/* The members must be locked. */
extern void gap_write_clause_note(PlannerInfo *root, Index sampled,
								  List *members);

/* Is there a note at this index of the range table? */
extern bool gap_read_clause_note(List *rtable, Index rti, GapClauseNote *note);

#endif /* GAP_CLAUSE_NOTE_H */
