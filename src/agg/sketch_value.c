/*
 * sketch_value.c
 *		Makes and checks the bytea that holds a sketch.
 */
#include "postgres.h"

#include "fmgr.h"

#include "agg/sketch_value.h"

GapSketchValue *
gap_empty_sketch(void)
{
	GapSketchValue *result = palloc0(sizeof(GapSketchValue));

	SET_VARSIZE(result, sizeof(GapSketchValue));
	result->format = GAP_SKETCH_FORMAT;
	return result;
}

GapSketchValue *
gap_copy_sketch(Datum value)
{
	bytea *copy = DatumGetByteaPCopy(value);

	if (VARSIZE(copy) == VARHDRSZ)
		return gap_empty_sketch();
	if (!gap_is_sketch_value(copy))
		ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				errmsg("the value is not a sketch of this version of "
					   "gapsample"),
				errhint("Sketches are made for gap_margin(), and are not "
						"meant to be stored."));
	return (GapSketchValue *) copy;
}
