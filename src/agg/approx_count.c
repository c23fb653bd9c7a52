/*
 * approx_count.c
 *		approx_count(error [, confidence])
 *
 * The aggregate itself counts exactly, which is within any error.  The
 * estimate is made by a GapShuffle that takes its place; see core/count.h.
 */
#include "postgres.h"

#include "libpq/pqformat.h"

#include "agg/group.h"
#include "core/count.h"

enum
{
	ARG_STATE,
	ARG_ERROR,
	ARG_CONFIDENCE
};

typedef struct Count
{
	double error;
	double confidence;
	int64 rows;
} Count;

static double
read_argument(FunctionCallInfo fcinfo, int position, const char *name)
{
	if (PG_ARGISNULL(position))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("%s must not be null", name));
	return PG_GETARG_FLOAT8(position);
}

static Count
read_arguments(FunctionCallInfo fcinfo)
{
	Count count = {read_argument(fcinfo, ARG_ERROR, "error"),
				   GS_DEFAULT_CONFIDENCE, 0};

	if (PG_NARGS() > ARG_CONFIDENCE)
		count.confidence = read_argument(fcinfo, ARG_CONFIDENCE, "confidence");
	if (!gs_is_count_error(count.error))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("error must be finite and not negative, but is %g",
					   count.error),
				errhint("It is a fraction of the count, such as 0.05."));
	gap_check_confidence(count.confidence);
	return count;
}

static void
check_unchanged(const char *name, double before, double now)
{
	if (before != now)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s must not change within a group, but went from %g to %g",
				   name, before, now),
			errhint("approx_count(0.05) counts rows to within 5%%. It takes "
					"no column."));
}

/* Adds to the state in the first argument, which may be NULL. */
static pg_noinline Datum
add_count(FunctionCallInfo fcinfo, Count more)
{
	MemoryContext context = gap_aggregate_context(fcinfo);
	Count *state;

	if (PG_ARGISNULL(ARG_STATE))
	{
		state = MemoryContextAlloc(context, sizeof(Count));
		*state = more;
		PG_RETURN_POINTER(state);
	}
	state = (Count *) PG_GETARG_POINTER(ARG_STATE);
	check_unchanged("error", state->error, more.error);
	check_unchanged("confidence", state->confidence, more.confidence);
	state->rows += more.rows;
	PG_RETURN_POINTER(state);
}

static inline bool
has_value(FunctionCallInfo fcinfo, int position, double value)
{
	return position >= PG_NARGS() ||
		   (!PG_ARGISNULL(position) && PG_GETARG_FLOAT8(position) == value);
}

PG_FUNCTION_INFO_V1(approx_count_transfn);
Datum
approx_count_transfn(PG_FUNCTION_ARGS)
{
	Count *state = (Count *) PG_GETARG_POINTER(ARG_STATE);
	Count row;

	if (likely(!PG_ARGISNULL(ARG_STATE) &&
			   has_value(fcinfo, ARG_ERROR, state->error) &&
			   has_value(fcinfo, ARG_CONFIDENCE, state->confidence)))
	{
		state->rows++;
		PG_RETURN_POINTER(state);
	}
	gap_aggregate_context(fcinfo);
	row = read_arguments(fcinfo);
	row.rows = 1;
	return add_count(fcinfo, row);
}

PG_FUNCTION_INFO_V1(approx_count_combinefn);
Datum
approx_count_combinefn(PG_FUNCTION_ARGS)
{
	gap_aggregate_context(fcinfo);
	if (!PG_ARGISNULL(1))
		return add_count(fcinfo, *(Count *) PG_GETARG_POINTER(1));
	if (PG_ARGISNULL(ARG_STATE))
		PG_RETURN_NULL();
	PG_RETURN_DATUM(PG_GETARG_DATUM(ARG_STATE));
}

PG_FUNCTION_INFO_V1(approx_count_serialfn);
Datum
approx_count_serialfn(PG_FUNCTION_ARGS)
{
	Count *state = (Count *) PG_GETARG_POINTER(ARG_STATE);
	StringInfoData buffer;

	gap_aggregate_context(fcinfo);
	pq_begintypsend(&buffer);
	pq_sendfloat8(&buffer, state->error);
	pq_sendfloat8(&buffer, state->confidence);
	pq_sendint64(&buffer, state->rows);
	PG_RETURN_BYTEA_P(pq_endtypsend(&buffer));
}

PG_FUNCTION_INFO_V1(approx_count_deserialfn);
Datum
approx_count_deserialfn(PG_FUNCTION_ARGS)
{
	Count *state = palloc(sizeof(Count));
	StringInfoData buffer;

	gap_open_serialized(fcinfo, &buffer);
	state->error = pq_getmsgfloat8(&buffer);
	state->confidence = pq_getmsgfloat8(&buffer);
	state->rows = pq_getmsgint64(&buffer);
	pq_getmsgend(&buffer);
	PG_RETURN_POINTER(state);
}

PG_FUNCTION_INFO_V1(approx_count_finalfn);
Datum
approx_count_finalfn(PG_FUNCTION_ARGS)
{
	Count *state = (Count *) PG_GETARG_POINTER(ARG_STATE);

	gap_aggregate_context(fcinfo);
	if (PG_ARGISNULL(ARG_STATE))
		PG_RETURN_INT64(0);

	/* The count is exact, but on a larger table the same call is not. */
	gap_warn_of_large_error(state->error, fcinfo->flinfo->fn_mcxt);
	PG_RETURN_INT64(state->rows);
}
