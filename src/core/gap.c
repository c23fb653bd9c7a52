/*
 * gap.c
 *		The scale of a gap, and gaps too long for a double to name.
 */
#include <math.h>

#include "core/gap.h"
#include "core/portable_math.h"

double
gs_gap_scale(double fraction)
{
	return fraction > 0 ? -1 / gs_log1p(-fraction) : INFINITY;
}

/*
 * A double has too few bits to reach every gap of a sparse sample: past 2^53
 * all would be even.  So the length only picks a block of about scale / 2^26
 * gaps, across which the density is flat to one part in 2^26, and uniform
 * noise picks the gap within the block.
 */
int64_t
gs_gap_floor_coarse(uint64_t noise, double length, double scale)
{
	double block = scale / GS_GAP_FINE_SCALE;
	uint64_t low_bits = 0;

	/* Written this way round to catch the NaN of 0 times an infinite scale. */
	if (!(length < 0x1p63))
		return GS_GAP_ENDLESS;
	if (block >= 0x1p63)
		low_bits = INT64_MAX;
	else if (block >= 1)
		low_bits = (UINT64_C(1) << ilogb(block)) - 1;
	return (int64_t) (((uint64_t) length & ~low_bits) | (noise & low_bits));
}
