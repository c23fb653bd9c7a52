/*
 * scale.h
 *		A uniform variate that has been scaled and shifted.
 */
#ifndef GS_SCALE_H
#define GS_SCALE_H

#include <math.h>

#include "core/core.h"

typedef enum GsScaleStep
{
	GS_ADD,
	GS_SUBTRACT,
	GS_SUBTRACT_FROM,
	GS_MULTIPLY,
	GS_DIVIDE
} GsScaleStep;

/* What 0 and 1 are mapped to.  NaN if the map is not as good as linear. */
typedef struct GsScale
{
	double at_zero;
	double at_one;
} GsScale;

#define GS_IDENTITY ((GsScale){0, 1})
#define GS_NO_SCALE ((GsScale){NAN, NAN})

static inline double
gs_scale_value(double value, GsScaleStep step, double operand)
{
	switch (step)
	{
		case GS_ADD:
			return value + operand;
		case GS_SUBTRACT:
			return value - operand;
		case GS_SUBTRACT_FROM:
			return operand - value;
		case GS_MULTIPLY:
			return value * operand;
		case GS_DIVIDE:
			return value / operand;
	}
	return NAN;
}

/*
 * Applies a further step.  It must stay far from overflow and underflow, and a
 * shift must leave 40 of the variate's bits, or ties would begin to matter.
 */
static inline GsScale
gs_scale_further(GsScale scale, GsScaleStep step, double operand)
{
	GsScale next = {gs_scale_value(scale.at_zero, step, operand),
					gs_scale_value(scale.at_one, step, operand)};
	double width = fabs(next.at_one - next.at_zero);

	if (width > 1e-200 && width < 1e200 && fabs(next.at_zero) < width * 0x1p12)
		return next;
	return GS_NO_SCALE;
}

static inline bool
gs_scale_is_linear(GsScale scale)
{
	return !isnan(scale.at_zero);
}

/* The chance of being below a limit.  As in SQL, NaN is above any number. */
static inline double
gs_scale_below(GsScale scale, double limit)
{
	double low = fmin(scale.at_zero, scale.at_one);
	double high = fmax(scale.at_zero, scale.at_one);

	return isnan(limit) ? 1 : fmax(0, fmin((limit - low) / (high - low), 1));
}

/*
 * The value at a place from 0 to 1 in ascending or descending order.  The
 * variate is never 1, so neither is the result at_one.
 */
static inline double
gs_scale_at(GsScale scale, bool descending, double place)
{
	bool backwards = descending == (scale.at_zero < scale.at_one);
	double variate = backwards ? 1 - place : place;

	variate = fmax(0, fmin(variate, 1 - 0x1p-52));
	return scale.at_zero + (scale.at_one - scale.at_zero) * variate;
}

/* The place of a value in that order. */
static inline double
gs_scale_place(GsScale scale, bool descending, double value)
{
	bool backwards = descending == (scale.at_zero < scale.at_one);
	double variate = (value - scale.at_zero) / (scale.at_one - scale.at_zero);

	return backwards ? 1 - variate : variate;
}

#endif /* GS_SCALE_H */
