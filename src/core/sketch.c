/*
 * sketch.c
 *		Fills and combines sketches, and turns one into a margin.
 */
#include <math.h>
#include <stddef.h>

#include "core/sketch.h"

/* With values in fewer units than this, we give no margin. */
#define MIN_UNITS 3

/* Below this share of the values' magnitude, a deviation may be rounding. */
#define ROUNDING 1e-12

/* The t at which the largest unit is added to the margin exactly once. */
#define USUAL_T 2.0

static inline uint64_t
hash_unit(GsUnit unit)
{
	return gs_scramble((unit + 1) * GS_WEYL_STEP);
}

/* Uses the lowest seven bits of the hash. */
static inline void
add_to_bucket(GsSketch *sketch, uint64_t hash, double value)
{
	static const double signs[] = {1, -1};

	sketch->buckets[hash % GS_BUCKETS] += signs[hash / GS_BUCKETS % 2] * value;
}

/*
 * A count's differences can all be 0 but two, at the start of a group and at
 * its end.  In one bucket each, those would cancel once in 128 times.  So a
 * difference is split between two buckets.  That halves its square, as wanted.
 */
static inline void
add_to_difference(GsSketch *sketch, uint64_t hash, double value)
{
	uint64_t other = hash >> 32;

	if ((hash ^ other) % GS_BUCKETS == 0)
		other ^= 1;
	add_to_bucket(sketch, hash, value / 2);
	add_to_bucket(sketch, other, value / 2);
}

void
gs_sketch_add(GsSketch *sketch, GsUnit unit, double value)
{
	uint64_t hash = hash_unit(unit);

	if (value == 0)
		return;
	sketch->seen |= UINT64_C(1) << hash % GS_BUCKETS;
	sketch->total += value;
	sketch->magnitude += fabs(value);
	if (gs_unit_is_compared(unit))
	{
		sketch->compared = 1;
		add_to_difference(sketch, hash, value);
		add_to_difference(sketch, hash_unit(gs_unit_before(unit)), -value);
	}
	else
		add_to_bucket(sketch, hash, value);
}

void
gs_sketch_merge(GsSketch *sketch, const GsSketch *other, double weight)
{
	sketch->seen |= other->seen;
	sketch->compared |= other->compared;
	sketch->total += weight * other->total;
	sketch->magnitude += fabs(weight) * other->magnitude;
	for (int i = 0; i < GS_BUCKETS; i++)
		sketch->buckets[i] += weight * other->buckets[i];
}

/* A little low if there are many, as units then share buckets. */
static int
count_units(const GsSketch *sketch)
{
	return __builtin_popcountll(sketch->seen);
}

/* NaN if any bucket is. */
static double
largest_bucket(const GsSketch *sketch)
{
	double largest = 0;

	for (int i = 0; i < GS_BUCKETS; i++)
		if (fabs(sketch->buckets[i]) > largest || isnan(sketch->buckets[i]))
			largest = fabs(sketch->buckets[i]);
	return largest;
}

/* The root of the sum of the buckets' squares, which might overflow. */
static double
deviation(const GsSketch *sketch)
{
	double largest = largest_bucket(sketch);
	double sum = 0;

	if (largest == 0)
		return 0;
	for (int i = 0; i < GS_BUCKETS; i++)
	{
		double share = sketch->buckets[i] / largest;

		sum += share * share;
	}
	return largest * sqrt(sum);
}

/* Then a ratio may be anything, and the delta method does not hold. */
static bool
may_be_zero(GsOperand divisor)
{
	const GsSketch *sketch = divisor.sketch;

	if (sketch == NULL)
		return false;

	/* A total of values of one sign keeps that sign, however uncertain. */
	if (sketch->magnitude <= fabs(divisor.value) * 1.001)
		return false;
	return USUAL_T * deviation(sketch) >= fabs(divisor.value);
}

void
gs_sketch_apply(GsSketch *result, char operation, GsOperand left,
				GsOperand right)
{
	/* The result's derivatives by its two operands. */
	double by_left = 1;
	double by_right = operation == '-' ? -1 : 1;

	if (operation == '*')
	{
		by_left = right.value;
		by_right = left.value;
	}
	else if (operation == '/')
	{
		by_left = 1 / right.value;
		by_right = -left.value / right.value / right.value;
	}

	*result = (GsSketch){0};
	if (left.sketch != NULL)
		gs_sketch_merge(result, left.sketch, by_left);
	if (right.sketch != NULL)
		gs_sketch_merge(result, right.sketch, by_right);

	/* A product or ratio is known no better than its thinner operand. */
	if ((operation == '*' || operation == '/') && left.sketch != NULL &&
		right.sketch != NULL)
		result->seen = count_units(left.sketch) < count_units(right.sketch)
						   ? left.sketch->seen
						   : right.sketch->seen;
	if (operation == '/' && may_be_zero(right))
		result->seen = 0;
}

/*
 * The chance that |t| is below sqrt(freedom) * tan(angle).  For a whole number
 * of degrees of freedom, that is a finite series in the angle's cosine.
 */
static double
student_within(double angle, int freedom)
{
	double cosine = cos(angle);
	double term = freedom % 2 == 0 ? 1 : cosine;
	double sum = 0;

	for (int power = freedom % 2; power <= freedom - 2; power += 2)
	{
		sum += term;
		term *= cosine * cosine * (power + 1) / (power + 2);
	}
	sum *= sin(angle);
	return freedom % 2 == 0 ? sum : (angle + sum) / M_PI_2;
}

double
gs_student_quantile(double confidence, int freedom)
{
	double low = 0;
	double high = M_PI_2;

	for (int step = 0; step < 48; step++)
	{
		double middle = (low + high) / 2;

		if (student_within(middle, freedom) < confidence)
			low = middle;
		else
			high = middle;
	}
	return sqrt(freedom) * tan(high);
}

static double
quantile(GsQuantiles *quantiles, int freedom)
{
	if (quantiles->by_freedom[freedom] == 0)
		quantiles->by_freedom[freedom] =
			gs_student_quantile(quantiles->confidence, freedom);
	return quantiles->by_freedom[freedom];
}

/*
 * About the largest unit that the sample may have missed.  The fewer units it
 * has, the further that may exceed the largest it drew; and a bucket shows
 * only half of a unit that is compared.  But once every bucket is in use, the
 * largest is mostly a sum of small units, and needs no raising.  The
 * constants come from the simulations in test/unit/test_sketch.c.
 */
static double
largest_unit(const GsSketch *sketch)
{
	double unused = fmin(0.5, 1 - (double) count_units(sketch) / GS_BUCKETS);

	return largest_bucket(sketch) *
		   (1 + (sketch->compared != 0 ? 6 : 2) * unused * unused);
}

/*
 * The first term is Student's interval, with the buckets in use as its
 * observations.  It would do for symmetric values.  But a sample of skewed
 * values that misses the large ones has a small variance too, just when its
 * error is large.  The second term allows for one such unit.
 * Like the usual corrections for skew, it grows with the square of t.
 */
double
gs_sketch_margin(const GsSketch *sketch, double fraction,
				 GsQuantiles *quantiles)
{
	int units = count_units(sketch);
	double spread = deviation(sketch);
	double margin;

	if (units < MIN_UNITS)
		return 0;
	if (isnan(spread))
		return NAN;
	if (spread <= ROUNDING * sketch->magnitude)
		return 0;

	margin = quantile(quantiles, units - 1) * spread +
			 pow(quantile(quantiles, GS_BUCKETS - 1) / USUAL_T, 2) *
				 largest_unit(sketch);
	return sketch->compared != 0 ? margin : margin * sqrt(1 - fraction);
}
