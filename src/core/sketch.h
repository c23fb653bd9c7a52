/*
 * sketch.h
 *		The margin of error of a sampled total, in constant space.
 *
 * Let p be the fraction, and y the total of a unit's sampled rows, divided by
 * p.  The estimate is the sum of the y.  If each unit is taken whole or not at
 * all, its variance is estimated by (1 - p) * sum(y^2).
 *
 * Other units nearly always give something: a run gives one of its pages, and
 * a page under GAP_FAST some of its rows.  Then y^2 is mostly the square of
 * y's mean, which is no error.  A neighbouring unit has about the same mean,
 * so we put half the squared difference between the two in its place.
 * Whatever the data, that is on average no less than the variance.  It gets
 * no factor of 1 - p, which would be wrong for data whose period is the
 * length of a run.
 *
 * Both are sums of squares of sums over rows, and the rows of a unit can come
 * in any order.  So each value is added to one of a few buckets, with a sign.
 * Bucket and sign are hashed from the unit.  In the sum of the buckets'
 * squares, the products of different units then cancel on average (Alon,
 * Matias and Szegedy, 1996).  A value that is compared with its neighbours
 * goes into two differences: its unit's, and with the opposite sign that of
 * the unit before.
 *
 * Buckets are linear in the values.  So sketches merge by addition, and the
 * sketch of a product or ratio follows from its parts' by the delta method.
 */
#ifndef GS_SKETCH_H
#define GS_SKETCH_H

#include "core/unit.h"

#define GS_BUCKETS 64

/* All zeros is the sketch of no rows.  No contents are unsafe to use. */
typedef struct GsSketch
{
	uint64_t seen;	   /* a bit for each bucket that a unit has a value in */
	uint64_t compared; /* not 0 if the buckets hold differences */
	double total;	   /* of the values */
	double magnitude;  /* the total of their absolute values */

	/*
	 * The worst of the products and ratios that went into the sketch: the
	 * most buckets that an operand left unused, and the largest relative
	 * deviation of a divisor.
	 */
	uint64_t unused;
	double divisor_error;

	double buckets[GS_BUCKETS];
} GsSketch;

/* An estimate, with the sketch of its error, or NULL if it has none. */
typedef struct GsOperand
{
	double value;
	const GsSketch *sketch;
} GsOperand;

/* Student's t for one confidence.  Each is 0 until it is first needed. */
typedef struct GsQuantiles
{
	double confidence;
	double by_freedom[GS_BUCKETS];
} GsQuantiles;

extern void gs_sketch_add(GsSketch *sketch, GsUnit unit, double value);

/* Adds another sketch's values, each multiplied by the weight. */
extern void gs_sketch_merge(GsSketch *sketch, const GsSketch *other,
							double weight);

/* The sketch of "left operation right", for '+', '-', '*' or '/'. */
extern void gs_sketch_apply(GsSketch *result, char operation, GsOperand left,
							GsOperand right);

/* The t that Student's law exceeds, on either side, with chance 1 -
 * confidence. */
extern double gs_student_quantile(double confidence, int freedom);

/*
 * For a sketch whose values have been divided by the fraction, which is below
 * 1.  Returns 0 if the sample is too thin to tell, and NaN if a value was not
 * finite.
 */
extern double gs_sketch_margin(const GsSketch *sketch, double fraction,
							   GsQuantiles *quantiles);

#endif /* GS_SKETCH_H */
