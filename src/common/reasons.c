/*
 * reasons.c
 *		The words for each reason.
 */
#include "postgres.h"

#include "common/reasons.h"

static const GapReasonText texts[GAP_REASON_COUNT] = {
	[GAP_REASON_SEEDED] = {"seeded",
						   "The call has a seed, or the session has seeded "
						   "random().",
						   NULL},
	[GAP_REASON_SERIALIZABLE] = {"serializable",
								 "The transaction is SERIALIZABLE, or the one "
								 "that planned the query was.",
								 NULL},
	[GAP_REASON_SUBQUERY] = {"subquery",
							 "A subquery in a condition or a column would "
							 "have to be run for both plans.",
							 "Write it as a join, or with EXISTS or NOT "
							 "EXISTS."},
	[GAP_REASON_TOO_MANY_ROWS] = {"too_many_rows",
								  "So many rows are wanted that reading the "
								  "whole table is as fast.",
								  "Ask for fewer rows, or allow a larger "
								  "error."},
	[GAP_REASON_REWRITE_OFF] =
		{"rewrite_off", "gapsample.rewrite_random is off.",
		 "Turn it on to see whether the query can skip pages."},
	[GAP_REASON_SKIPPING_OFF] = {"skipping_off",
								 "gapsample.enable_skipping is off.",
								 "Turn it on."},
	[GAP_REASON_LOADED_LATE] = {"loaded_late",
								"The library was loaded by this very query.",
								"Add gapsample to session_preload_libraries."},
	[GAP_REASON_NO_LIMIT] = {"no_limit",
							 "Nothing limits the number of random rows.",
							 "Add a LIMIT."},
	[GAP_REASON_SHAPE] = {"shape",
						  "The query is not of a form that can skip pages.",
						  "Take the sample in a subquery of its own."},
	[GAP_REASON_VOLATILE] = {"volatile",
							 "A condition, column or argument is volatile, or "
							 "the fraction differs from row to row.",
							 "Declare the function STABLE, if it is."},
	[GAP_REASON_SMALL_TABLE] = {"small_table",
								"The table has fewer than 32 pages.", NULL},
	[GAP_REASON_TABLE_KIND] = {"table_kind",
							   "The rows do not come straight from a heap "
							   "table, or another table cannot be read twice.",
							   NULL},
	[GAP_REASON_PARTITIONS] = {"partitions",
							   "There are too many partitions for the little "
							   "that is read from each.",
							   NULL},
	[GAP_REASON_FAN_OUT] = {"fan_out",
							"A row of the large table may give several rows "
							"of the join, or the join may add rows to it.",
							"Join to a unique key, or take the sample first "
							"and join to it."},
	[GAP_REASON_JOIN] = {"join",
						 "The joins cannot be run for one row at a time.",
						 "Take the sample first, and join to it."},
	[GAP_REASON_SHARE_OF_JOIN] = {"share_of_join",
								  "A random condition on a join has to be "
								  "tested for each joined row.",
								  "Put TABLESAMPLE on the large table."},
	[GAP_REASON_SCAN] = {"scan",
						 "PostgreSQL's plan reads the table in a way that "
						 "cannot be sampled.",
						 NULL},
	[GAP_REASON_GUARDED] = {"guarded",
							"A condition could fail or be slow on rows that "
							"PostgreSQL's plan keeps from it.",
							NULL},
	[GAP_REASON_NO_KEY] = {"no_key",
						   "The columns selected do not tell which row of "
						   "the table each result comes from.",
						   "Select the table's primary key too."},
	[GAP_REASON_LOCKING] = {"locking",
							"The query locks rows, and a condition may "
							"change its answer while they are fetched.",
							"Put the function call in a scalar subquery."},
	[GAP_REASON_NO_GROUP_INDEX] = {"no_group_index",
								   "No index of a single table gives the "
								   "groups in order.",
								   "Create a btree index on the group's "
								   "columns."},
	[GAP_REASON_BUDGET] =
		{"budget",
		 "The search did not find enough rows in the pages that it may risk.",
		 "Index the condition, create a gapsample index, or ask for fewer "
		 "rows."},
	[GAP_REASON_DEAD_ENTRIES] = {"dead_entries",
								 "Many of the index's entries lead to deleted "
								 "rows.",
								 "Vacuum the table."},
	[GAP_REASON_MEMORY] = {"memory",
						   "The rows or index entries to hold do not fit in "
						   "memory.",
						   "Raise work_mem."},
	[GAP_REASON_ARGUMENT] = {"argument",
							 "An argument has a value that leaves nothing to "
							 "sample by, or could not be evaluated early.",
							 NULL},
	[GAP_REASON_RECHECK] = {"recheck",
							"A row was checked again after a concurrent "
							"update.",
							NULL},
	[GAP_REASON_FORCED] = {"forced", "gapsample.debug_fall_back_after is set.",
						   "Reset it."},
};

const GapReasonText *
gap_reason_text(GapReason reason)
{
	Assert(reason > GAP_NOT_ASKED && reason < GAP_REASON_COUNT);
	return &texts[reason];
}
