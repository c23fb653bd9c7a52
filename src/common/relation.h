/*
 * relation.h
 *		What sampling needs to know about a table.
 */
#ifndef GAP_RELATION_H
#define GAP_RELATION_H

#include "nodes/pg_list.h"

/* Is it of a kind that TABLESAMPLE accepts?  The OID may be invalid. */
extern bool gap_is_table(Oid relid);

/* Do the relation's rows lie in heap pages of its own? */
extern bool gap_is_heap(Oid relid);

/* Raises an error if not. */
extern void gap_check_heap(Oid relid);

/*
 * The relations that hold the rows of a table and its descendants, locked.
 * The list may include foreign tables.
 */
extern List *gap_tree_members(Oid relid);

/* The planner's estimate of the rows in the listed relations. */
extern double gap_estimate_rows(List *members);

/* Tells a table from its siblings, and is 0 for a table that has no parent. */
extern uint64 gap_relation_key(Oid relid);

#endif /* GAP_RELATION_H */
