/*
 * sketch_value.h
 *		A sketch as a bytea.
 *
 * The aggregate's state is a bytea, and not of type internal, because Citus
 * will then have each shard send its state in place of its rows.  The empty
 * string is the sketch of no rows.
 */
#ifndef GAP_SKETCH_VALUE_H
#define GAP_SKETCH_VALUE_H

#include "common/compat.h"
#include "core/sketch.h"

/* Changes with the layout or the hash, and shows the order of bytes too. */
#define GAP_SKETCH_FORMAT 0x67734B02

typedef struct GapSketchValue
{
	int32 vl_len_;
	uint32 format;
	GsSketch sketch;
} GapSketchValue;

/* Can this bytea be used where it lies? */
static inline bool
gap_is_sketch_value(const void *value)
{
	return (uintptr_t) value % MAXIMUM_ALIGNOF == 0 &&
		   !VARATT_IS_EXTENDED(value) &&
		   VARSIZE(value) == sizeof(GapSketchValue) &&
		   ((const GapSketchValue *) value)->format == GAP_SKETCH_FORMAT;
}

extern GapSketchValue *gap_empty_sketch(void);

/* Raises an error if the bytea is not a sketch. */
extern GapSketchValue *gap_copy_sketch(Datum value);

#endif /* GAP_SKETCH_VALUE_H */
