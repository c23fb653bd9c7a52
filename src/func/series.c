/*
 * series.c
 *		gap_series, poisson_series and sample_series: samples of 1 .. n.
 */
#include "postgres.h"

#include "core/poisson.h"
#include "core/sequential.h"
#include "func/set_function.h"

typedef struct GapSeries
{
	GsBernoulli sampler;
	uint64 last;
} GapSeries;

typedef struct PoissonSeries
{
	GsPoisson sampler;
	GsCopies copies;
	uint64 last;
	uint64 item;
	int64_t copies_left;
} PoissonSeries;

static void *
start_gap_series(FunctionCallInfo fcinfo, MemoryContext context)
{
	GapSeries *series = MemoryContextAlloc(context, sizeof(GapSeries));
	double fraction = gap_check_fraction(PG_GETARG_FLOAT8(1),
										 ERRCODE_INVALID_PARAMETER_VALUE);

	series->last = gap_count_argument(fcinfo, 0, "n");
	gs_bernoulli_init(
		&series->sampler, gs_rate(fraction),
		gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_BERNOULLI));
	return series;
}

static bool
next_in_gap_series(void *state, Datum *row)
{
	GapSeries *series = state;
	uint64 item = gs_bernoulli_next(&series->sampler);

	*row = Int64GetDatum((int64) item);
	return item <= series->last;
}

PG_FUNCTION_INFO_V1(gap_series);
Datum
gap_series(PG_FUNCTION_ARGS)
{
	return gap_return_set(fcinfo, start_gap_series, next_in_gap_series);
}

static void *
start_poisson_series(FunctionCallInfo fcinfo, MemoryContext context)
{
	PoissonSeries *series = MemoryContextAllocZero(context, sizeof(*series));

	series->last = gap_count_argument(fcinfo, 0, "n");
	gs_copies_init(&series->copies, gap_check_rate(PG_GETARG_FLOAT8(1)));
	gs_poisson_init(&series->sampler, &series->copies,
					gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_POISSON));
	return series;
}

static bool
next_in_poisson_series(void *state, Datum *row)
{
	PoissonSeries *series = state;

	if (series->copies_left == 0)
	{
		/* At a high rate, counting the copies of item n + 1 would be slow. */
		if (series->item == series->last)
			return false;
		series->item = gs_poisson_next(&series->sampler, &series->copies_left);
	}
	series->copies_left--;
	*row = Int64GetDatum((int64) series->item);
	return series->item <= series->last;
}

PG_FUNCTION_INFO_V1(poisson_series);
Datum
poisson_series(PG_FUNCTION_ARGS)
{
	return gap_return_set(fcinfo, start_poisson_series,
						  next_in_poisson_series);
}

static void *
start_sample_series(FunctionCallInfo fcinfo, MemoryContext context)
{
	static const GapMethodName methods[] = {{"D", GS_SEQUENTIAL_D},
											{"A", GS_SEQUENTIAL_A},
											{"S", GS_SEQUENTIAL_S},
											{NULL, 0}};
	GsSequential *sampler = MemoryContextAlloc(context, sizeof(GsSequential));
	int64 population = gap_count_argument(fcinfo, 0, "n");
	int64 count = gap_count_argument(fcinfo, 1, "k");

	gs_sequential_init(
		sampler, population, count,
		gap_parse_method(PG_GETARG_TEXT_PP(3), methods),
		gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_SEQUENTIAL));
	return sampler;
}

static bool
next_in_sample_series(void *state, Datum *row)
{
	int64 item = gs_sequential_next(state);

	*row = Int64GetDatum(item);
	return item != 0;
}

PG_FUNCTION_INFO_V1(sample_series);
Datum
sample_series(PG_FUNCTION_ARGS)
{
	return gap_return_set(fcinfo, start_sample_series, next_in_sample_series);
}
