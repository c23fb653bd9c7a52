/*
 * citus.h
 *		What Citus's catalogs say about a table.  Without Citus, all is local.
 */
#ifndef GAP_CITUS_H
#define GAP_CITUS_H

#include "nodes/pg_list.h"

typedef struct GapCitusTable
{
	bool managed; /* its rows are in shards, and its own pages are unused */
	bool distributed; /* each shard has a part of the rows */
	bool replicated;  /* a statement that changes it runs on every copy */
} GapCitusTable;

extern bool gap_citus_is_installed(void);
extern GapCitusTable gap_citus_table(Oid relid);

/* The id of the shard, if the table is one part of a distributed one; or 0. */
extern uint64 gap_citus_shard(Oid relid);

/* The same for the first such table in a range table. */
extern uint64 gap_citus_first_shard(List *rtable);

#endif /* GAP_CITUS_H */
