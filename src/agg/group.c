/*
 * group.c
 *		Reads and compares a group's arguments.
 */
#include "postgres.h"

#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "agg/group.h"

/* A state travels in a tuple, along with its group's key. */
#define MAX_SERIALIZED (MaxAllocSize - 1024 * 1024)

MemoryContext
gap_aggregate_context(FunctionCallInfo fcinfo)
{
	MemoryContext context;

	if (!AggCheckCallContext(fcinfo, &context))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("%s can only be called by an aggregate",
					   get_func_name(fcinfo->flinfo->fn_oid)));
	return context;
}

GapGroup
gap_group_read(FunctionCallInfo fcinfo, int position)
{
	GapGroup group = {0};

	if (PG_ARGISNULL(position))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("k must not be null"));
	group.k = gap_check_count("k", PG_GETARG_INT64(position),
							  ERRCODE_INVALID_PARAMETER_VALUE);
	group.seeded = gap_has_seed(fcinfo, position + 1);
	if (group.seeded)
		group.seed = PG_GETARG_INT64(position + 1);
	return group;
}

static const char *
seed_text(GapGroup group)
{
	return group.seeded ? psprintf("%lld", (long long) group.seed) : "null";
}

void
gap_group_check(const GapGroup *group, GapGroup other)
{
	if (other.k != group->k)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("k must not change within a group, but went from %lld "
					   "to %lld",
					   (long long) group->k, (long long) other.k));
	if (other.seeded != group->seeded || other.seed != group->seed)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("seed must not change within a group, but went from %s "
					   "to %s",
					   seed_text(*group), seed_text(other)));
}

void
gap_reserve_serialized(StringInfo buffer, Size bytes)
{
	if (buffer->len + bytes > MAX_SERIALIZED)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the sample is too large for a partial aggregate"),
				errhint("Use a smaller k, or pass a seed, which may be NULL, "
						"to aggregate in one step."));
	enlargeStringInfo(buffer, (int) bytes);
}

void
gap_open_serialized(FunctionCallInfo fcinfo, StringInfo buffer)
{
	bytea *serialized;

	gap_aggregate_context(fcinfo);
	serialized = PG_GETARG_BYTEA_PP(0);
	buffer->data = VARDATA_ANY(serialized);
	buffer->len = (int) VARSIZE_ANY_EXHDR(serialized);
	buffer->maxlen = 0;
	buffer->cursor = 0;
}
