/*
 * group.h
 *		The arguments that must stay the same through a group, and the other
 *		chores that all the aggregates have.
 */
#ifndef GAP_GROUP_H
#define GAP_GROUP_H

#include "lib/stringinfo.h"

#include "common/arguments.h"

typedef struct GapGroup
{
	int64 k;
	int64 seed;
	bool seeded;
} GapGroup;

/* The memory of the aggregate that made this call; an error if none did. */
extern MemoryContext gap_aggregate_context(FunctionCallInfo fcinfo);

/* In all of these, k is at this position and the seed, if any, follows it. */
extern GapGroup gap_group_read(FunctionCallInfo fcinfo, int position);
extern void gap_group_check(const GapGroup *group, GapGroup other);

/* The test that gap_group_check() makes, at a price every row can pay. */
static inline bool
gap_group_unchanged(const GapGroup *group, FunctionCallInfo fcinfo,
					int position)
{
	if (PG_ARGISNULL(position) || PG_GETARG_INT64(position) != group->k)
		return false;
	if (!gap_has_seed(fcinfo, position + 1))
		return !group->seeded;
	return group->seeded && PG_GETARG_INT64(position + 1) == group->seed;
}

/* Makes room in a serial function's result for so many more bytes. */
extern void gap_reserve_serialized(StringInfo buffer, Size bytes);

/* Sets up a deserial function's argument for pq_getmsg*(). */
extern void gap_open_serialized(FunctionCallInfo fcinfo, StringInfo buffer);

#endif /* GAP_GROUP_H */
