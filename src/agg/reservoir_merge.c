/*
 * reservoir_merge.c
 *		reservoir_merge(sample, population, k [, seed])
 *
 * A sample is a plain array, so it can be stored or come from another server.
 * Its items run along the first dimension.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "agg/uniform.h"

enum
{
	ARG_STATE,
	ARG_SAMPLE,
	ARG_POPULATION,
	ARG_K,
	ARG_SEED
};

static GapUniform *
create_state(FunctionCallInfo fcinfo)
{
	MemoryContext context = gap_aggregate_context(fcinfo);
	Oid array_type = gap_kept_argument_type(fcinfo, ARG_SAMPLE);
	GapUniform *state = gap_uniform_create(
		context, gap_group_read(fcinfo, ARG_K), GS_RESERVOIR_Z,
		gap_seed_key(fcinfo, ARG_SEED, GAP_FOR_MERGE));

	gap_kept_init(&state->kept, context, get_element_type(array_type), false);
	return state;
}

static void
check_part(int length, int64 population, int64 k)
{
	if (length > population)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("sample of length %d is longer than its population of "
				   "%lld",
				   length, (long long) population),
			errhint("The population is count(*), which counts nulls too."));
	if (length < Min(k, population))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("sample of length %d is too short for k = %lld and a "
					   "population of %lld",
					   length, (long long) k, (long long) population),
				errdetail("The merged sample might have to take %lld values "
						  "from this part.",
						  (long long) Min(k, population)),
				errhint("Sample each part with a k at least as large as the "
						"merge's."));
}

static void
merge_part(GapUniform *state, ArrayType *sample, int length, int64 population)
{
	Datum *values = palloc(length * sizeof(Datum));
	bool *nulls = palloc(length * sizeof(bool));

	if (length > 0)
	{
		ArrayIterator items =
			array_create_iterator(sample, ARR_NDIM(sample) - 1, NULL);

		gap_kept_set_arrays(&state->kept, ARR_NDIM(sample) > 1);
		for (int i = 0; i < length; i++)
		{
			CHECK_FOR_INTERRUPTS();
			array_iterate(items, &values[i], &nulls[i]);
		}
	}
	gap_uniform_merge(state, values, nulls, length, population);
}

PG_FUNCTION_INFO_V1(reservoir_merge_transfn);
Datum
reservoir_merge_transfn(PG_FUNCTION_ARGS)
{
	GapUniform *state = PG_ARGISNULL(ARG_STATE)
							? create_state(fcinfo)
							: (GapUniform *) PG_GETARG_POINTER(ARG_STATE);
	ArrayType *sample = NULL;
	int64 population;
	int length = 0;

	gap_group_check(&state->group, gap_group_read(fcinfo, ARG_K));
	if (PG_ARGISNULL(ARG_POPULATION))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("population must not be null"));
	population = gap_check_count("population", PG_GETARG_INT64(ARG_POPULATION),
								 ERRCODE_INVALID_PARAMETER_VALUE);
	if (!PG_ARGISNULL(ARG_SAMPLE))
	{
		sample = PG_GETARG_ARRAYTYPE_P(ARG_SAMPLE);
		length = ARR_NDIM(sample) > 0 ? ARR_DIMS(sample)[0] : 0;
	}

	check_part(length, population, state->group.k);
	if (population > 0)
		merge_part(state, sample, length, population);
	PG_RETURN_POINTER(state);
}
