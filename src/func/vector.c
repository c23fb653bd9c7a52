/*
 * vector.c
 *		Each error names the subscript of the element at fault.
 */
#include "postgres.h"

#include <math.h>

#include "common/int.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/float.h"

#include "func/vector.h"

static GapVector
read_vector(Datum datum, const char *name)
{
	ArrayType *array = DatumGetArrayTypeP(datum);
	const uint8 *present = ARR_NULLBITMAP(array);
	GapVector vector = {ARR_DATA_PTR(array), 0, 1};

	if (ARR_NDIM(array) > 1)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("%s must have one dimension, not %d", name,
					   ARR_NDIM(array)));
	if (ARR_NDIM(array) == 1)
	{
		vector.length = ARR_DIMS(array)[0];
		vector.lower_bound = ARR_LBOUND(array)[0];
	}

	for (int i = 0; present != NULL && i < vector.length; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if ((present[i / 8] >> (i % 8) & 1) == 0)
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("%s[%d] must not be null", name,
						   vector.lower_bound + i));
	}
	return vector;
}

GapVector
gap_read_sizes(Datum array)
{
	GapVector vector = read_vector(array, "sizes");
	const int64 *sizes = vector.elements;
	int64 total = 0;

	for (int i = 0; i < vector.length; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (sizes[i] < 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("sizes[%d] must be 0 or more, not %lld",
						   vector.lower_bound + i, (long long) sizes[i]));
		if (pg_add_s64_overflow(total, sizes[i], &total))
			ereport(
				ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("the total of sizes is out of range for type bigint "
					   "at sizes[%d]",
					   vector.lower_bound + i));
	}
	return vector;
}

GapVector
gap_read_weights(Datum array)
{
	GapVector vector = read_vector(array, "weights");
	const double *weights = vector.elements;

	for (int i = 0; i < vector.length; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (!isfinite(weights[i]) || weights[i] < 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("weights[%d] must be finite and 0 or more, not %s",
						   vector.lower_bound + i,
						   float8out_internal(weights[i])));
	}
	return vector;
}
