/*
 * portable_math.h
 *		Logarithms and exponentials with the same bits on every platform.
 *
 * C libraries round these functions differently, and change from release to
 * release.  One bit in the scale of a large gap moves a row, so seeded results
 * cannot rest on them.  These use only operations that IEEE 754 defines
 * exactly (the Makefile forbids fused multiply-adds), and are accurate to a
 * few units in the last place.
 */
#ifndef GS_PORTABLE_MATH_H
#define GS_PORTABLE_MATH_H

#include "core/core.h"

extern double gs_log(double x);	  /* finite x >= 0 */
extern double gs_log1p(double x); /* finite x >= -1 */
extern double gs_exp(double x);
extern double gs_expm1_general(double x);

/* e^x - 1.  The gap samplers call it for every item, nearly always near 0. */
static gs_always_inline double
gs_expm1(double x)
{
	double square = x * x;

	if (gs_unlikely(square >= 0x1p-12))
		return gs_expm1_general(x);
	return x + square * ((1.0 / 2 + x * (1.0 / 6)) +
						 square * ((1.0 / 24 + x * (1.0 / 120)) +
								   square * (1.0 / 720 + x * (1.0 / 5040))));
}

#endif /* GS_PORTABLE_MATH_H */
