/*
 * ladder.c
 *		Aims each rung at the wanted number of items.
 *
 * A dense rung reads the whole table, so there should be few.  Overshooting
 * costs pages and memory, so a rung should not rest on a poor estimate.  With
 * growth capped, the last long step starts from at least n / MAX_GROWTH items,
 * and misses n by O(sqrt(n)).
 */
#include <math.h>

#include "core/ladder.h"

/* The largest possible table has about 2^40 slots. */
#define FIRST_FRACTION 0x1p-40
#define MAX_GROWTH 16.0

void
gs_ladder_init(GsLadder *ladder, int64_t wanted)
{
	ladder->wanted = wanted;
	ladder->covered = 0;
	ladder->first = FIRST_FRACTION;
}

void
gs_ladder_limit(GsLadder *ladder, double most_items)
{
	ladder->first =
		fmax((double) ladder->wanted / (most_items + 1) / 2, FIRST_FRACTION);
}

double
gs_ladder_next(GsLadder *ladder, int64_t found)
{
	double before = ladder->covered;
	double aim = (double) ladder->wanted + 2 * sqrt((double) ladder->wanted);

	if (found >= ladder->wanted || before == 1)
		return 0;

	if (before == 0)
		ladder->covered = ladder->first;
	else if ((double) found * MAX_GROWTH < aim)
		ladder->covered *= MAX_GROWTH;
	else
		ladder->covered *= aim / (double) found;
	if (ladder->covered > 1)
		ladder->covered = 1;
	return (ladder->covered - before) / (1 - before);
}
