/*
 * filter.c
 *		gap_filter(fraction [, seed]): true for each call, independently, with
 *		that probability.
 *
 * The planner copies a filter to every partition and every arm of a UNION ALL.
 * If each copy started its seed afresh, they would all pass the same
 * positions.  So within a query a seed has one stream, from which all its
 * calls take turns.
 */
#include "postgres.h"

#include "utils/hsearch.h"

#include "common/arguments.h"
#include "common/citus.h"
#include "core/bernoulli.h"
#include "common/query_state.h"

/* Seeds in one query.  Past this, the seed is surely a column by mistake. */
#define MAX_SEEDS 100000

typedef struct FilterStream
{
	int64 seed; /* the hash key, which must come first */
	bool seeded;
	double fraction; /* of the first call; the gaps are drawn for it */
	uint64 calls;
	uint64 next_chosen;
	GsBernoulli gaps;
	GsRng coins; /* for calls with any other fraction */
} FilterStream;

static void
start_stream(FilterStream *stream, FunctionCallInfo fcinfo, uint64 shard)
{
	uint64 key = gap_seed_key(fcinfo, 1, GAP_FOR_BERNOULLI);

	/* Shards cannot take turns, so each has a stream of its own. */
	if (shard != 0)
		key = gs_key(key, shard);
	stream->seeded = gap_has_seed(fcinfo, 1);
	stream->fraction = PG_GETARG_FLOAT8(0);
	stream->calls = 0;
	gs_bernoulli_init(&stream->gaps, gs_rate(stream->fraction), key);
	gs_rng_init(&stream->coins, gs_key(key, 0));
	stream->next_chosen = gs_bernoulli_next(&stream->gaps);
}

static FilterStream *
seeded_stream(FunctionCallInfo fcinfo)
{
	MemoryContext context = fcinfo->flinfo->fn_mcxt;
	GapQueryState *query = gap_query_state(context);
	int64 seed = PG_GETARG_INT64(1);
	FilterStream *stream;

	if (query->filter_streams == NULL)
	{
		HASHCTL control = {.keysize = sizeof(int64),
						   .entrysize = sizeof(FilterStream),
						   .hcxt = context};

		query->filter_streams =
			hash_create("gap_filter streams", 8, &control,
						HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}

	stream = hash_search(query->filter_streams, &seed, HASH_FIND, NULL);
	if (stream != NULL)
		return stream;
	if (hash_get_num_entries(query->filter_streams) >= MAX_SEEDS)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg("gap_filter cannot take more than %d different seeds in "
				   "one query",
				   MAX_SEEDS),
			errhint("One seed serves all the rows of a sample."));
	stream = hash_search(query->filter_streams, &seed, HASH_ENTER, NULL);
	start_stream(stream, fcinfo, gap_citus_first_shard(query->range_table));
	return stream;
}

/* What one call site remembers. */
typedef struct Filter
{
	FilterStream *last_used;
	FilterStream *unseeded;
} Filter;

static inline bool
serves_call(const FilterStream *stream, FunctionCallInfo fcinfo)
{
	if (!gap_has_seed(fcinfo, 1))
		return !stream->seeded;
	return stream->seeded && stream->seed == PG_GETARG_INT64(1);
}

static inline bool
next_decision(FilterStream *stream)
{
	if (likely(++stream->calls != stream->next_chosen))
		return false;
	stream->next_chosen = gs_bernoulli_next(&stream->gaps);
	return true;
}

/* Handles any call that has a fraction. */
static pg_noinline bool
decide(FunctionCallInfo fcinfo)
{
	FmgrInfo *flinfo = fcinfo->flinfo;
	Filter *filter = flinfo->fn_extra;
	double fraction = gap_check_fraction(PG_GETARG_FLOAT8(0),
										 ERRCODE_INVALID_PARAMETER_VALUE);
	FilterStream *stream = filter != NULL ? filter->last_used : NULL;

	if (filter == NULL)
		filter = MemoryContextAllocZero(flinfo->fn_mcxt, sizeof(Filter));
	if (!gap_has_seed(fcinfo, 1))
	{
		if (filter->unseeded == NULL)
		{
			filter->unseeded =
				MemoryContextAlloc(flinfo->fn_mcxt, sizeof(FilterStream));
			start_stream(filter->unseeded, fcinfo, 0);
		}
		stream = filter->unseeded;
	}
	else if (stream == NULL || !serves_call(stream, fcinfo))
		stream = seeded_stream(fcinfo);
	filter->last_used = stream;
	flinfo->fn_extra = filter;

	if (fraction == stream->fraction)
		return next_decision(stream);
	return gs_rng_uniform(&stream->coins) < fraction;
}

PG_FUNCTION_INFO_V1(gap_filter);
Datum
gap_filter(PG_FUNCTION_ARGS)
{
	Filter *filter = fcinfo->flinfo->fn_extra;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	if (likely(filter != NULL &&
			   filter->last_used->fraction == PG_GETARG_FLOAT8(0) &&
			   serves_call(filter->last_used, fcinfo)))
		PG_RETURN_BOOL(next_decision(filter->last_used));
	PG_RETURN_BOOL(decide(fcinfo));
}
