/*
 * vector.h
 *		Checks an array of sizes or weights, and gives access to its elements.
 */
#ifndef GAP_VECTOR_H
#define GAP_VECTOR_H

/* The elements last only as long as the current memory context. */
typedef struct GapVector
{
	const void *elements;
	int length;
	int lower_bound;
} GapVector;

/* bigint[]: none negative, with a sum that fits in a bigint. */
extern GapVector gap_read_sizes(Datum array);

/* float8[]: all finite, none negative. */
extern GapVector gap_read_weights(Datum array);

#endif /* GAP_VECTOR_H */
