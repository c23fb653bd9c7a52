/*
 * portable_math.c
 *		Each function reduces its argument by a power of two and sums a series.
 */
#include <math.h>

#include "core/portable_math.h"

/* ln 2 in two parts; the first has 32 bits, so its multiples are exact. */
#define LN2_HIGH 0x1.62e42fee00000p-1
#define LN2_LOW 0x1.a39ef35793c76p-33
#define SQRT_HALF 0.70710678118654752440

/* ln(1 + x) = 2 atanh(x / (2 + x)), for 1 + x within a factor sqrt(2) of 1. */
static double
log1p_series(double x)
{
	static const double reciprocals[] = {
		1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13,
		1.0 / 11, 1.0 / 9,	1.0 / 7,  1.0 / 5,	1.0 / 3};
	double twice = x / (1 + x / 2);
	double square = twice * twice / 4;
	double sum = 0;

	for (unsigned i = 0; i < sizeof(reciprocals) / sizeof(double); i++)
		sum = (sum + reciprocals[i]) * square;
	return twice + twice * sum;
}

/* Taylor's series of e^x - 1, for |x| up to ln(2) / 2. */
static double
expm1_series(double x)
{
	static const double reciprocals[] = {
		1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800,
		1.0 / 362880,	  1.0 / 40320,	   1.0 / 5040,	   1.0 / 720,
		1.0 / 120,		  1.0 / 24,		   1.0 / 6,		   1.0 / 2};
	double sum = 0;

	for (unsigned i = 0; i < sizeof(reciprocals) / sizeof(double); i++)
		sum = (sum + reciprocals[i]) * x;
	return x + x * sum;
}

double
gs_log(double x)
{
	int exponent;
	double mantissa = frexp(x, &exponent);

	if (x == 0)
		return -INFINITY;
	if (mantissa < SQRT_HALF)
	{
		mantissa *= 2;
		exponent--;
	}
	return exponent * LN2_HIGH +
		   (log1p_series(mantissa - 1) + exponent * LN2_LOW);
}

double
gs_log1p(double x)
{
	if (x > SQRT_HALF - 1 && x < 2 * SQRT_HALF - 1)
		return log1p_series(x);
	return gs_log(1 + x);
}

double
gs_exp(double x)
{
	int exponent;

	if (x > 710)
		return INFINITY;
	if (x < -746)
		return 0;
	exponent = (int) (x / LN2_HIGH + (x < 0 ? -0.5 : 0.5));
	x = (x - exponent * LN2_HIGH) - exponent * LN2_LOW;
	return ldexp(1 + expm1_series(x), exponent);
}

double
gs_expm1_general(double x)
{
	return fabs(x) < LN2_HIGH / 2 ? expm1_series(x) : gs_exp(x) - 1;
}
