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
	if (other->unused > sketch->unused)
		sketch->unused = other->unused;
	sketch->divisor_error = fmax(sketch->divisor_error, other->divisor_error);
	sketch->total += weight * other->total;
	sketch->magnitude += fabs(weight) * other->magnitude;
	for (int i = 0; i < GS_BUCKETS; i++)
		sketch->buckets[i] += weight * other->buckets[i];
}

/*
 * A little low if there are many, as units then share buckets.  A product or
 * ratio has no more than its thinner operand, whatever is added to it.
 */
static int
count_units(const GsSketch *sketch)
{
	return (int) fmin(__builtin_popcountll(sketch->seen),
					  fmax(0, GS_BUCKETS - (double) sketch->unused));
}

static void
limit_units(GsSketch *sketch, int units)
{
	if (sketch->unused < (uint64_t) (GS_BUCKETS - units))
		sketch->unused = GS_BUCKETS - units;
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

static bool
has_no_spread(const GsSketch *sketch)
{
	return deviation(sketch) <= ROUNDING * sketch->magnitude;
}

/*
 * The divisor's deviation, as a share of its value.
 *
 * A total of values of one sign keeps that sign, however uncertain.  Then only
 * the part of its error that is correlated with the ratio's counts.  A mean
 * has next to none, as it does not rise or fall with the number of its rows.
 */
static double
divisor_error(const GsSketch *ratio, GsOperand divisor)
{
	double spread = deviation(ratio);
	double shared = 0;

	if (divisor.sketch->magnitude > fabs(divisor.value) * 1.001)
		return deviation(divisor.sketch) / fabs(divisor.value);
	for (int i = 0; i < GS_BUCKETS; i++)
		shared += ratio->buckets[i] / spread * divisor.sketch->buckets[i];
	return fabs(shared / divisor.value);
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

	/* The rest is for results that are not linear in the sampled values. */
	if (right.sketch == NULL ||
		!(operation == '/' || (operation == '*' && left.sketch != NULL)))
		return;

	limit_units(result, count_units(right.sketch));
	if (left.sketch != NULL)
		limit_units(result, count_units(left.sketch));

	/* A mean of equal values says nothing about those that were not drawn. */
	if (has_no_spread(result))
		limit_units(result, 0);
	else if (operation == '/')
		result->divisor_error =
			fmax(result->divisor_error, divisor_error(result, right));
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
 *
 * Let g be a divisor's own margin, as a share of its value.  Fieller's
 * interval for the ratio reaches up to 1 / (1 - g) times as far as the delta
 * method's.  From g = 1 on, the divisor may be 0 and the ratio anything.
 */
double
gs_sketch_margin(const GsSketch *sketch, double fraction,
				 GsQuantiles *quantiles)
{
	int units = count_units(sketch);
	double spread = deviation(sketch);
	double unread = sketch->compared != 0 ? 1 : sqrt(1 - fraction);
	double t;
	double g;
	double margin;

	if (units < MIN_UNITS)
		return 0;
	if (isnan(spread))
		return NAN;

	t = quantile(quantiles, units - 1);
	g = t * sketch->divisor_error * unread;
	if (g >= 1 || has_no_spread(sketch))
		return 0;

	margin =
		t * spread + pow(quantile(quantiles, GS_BUCKETS - 1) / USUAL_T, 2) *
						 largest_unit(sketch);
	return margin * unread / (1 - g);
}
