/*
 * random_seed.c
 *		Remembers that random() was seeded; plan/hooks.c finds out.
 */
#include "postgres.h"

#include "utils/plancache.h"

#include "common/random_seed.h"

static bool seeded;

bool
gap_random_is_seeded(void)
{
	return seeded;
}

void
gap_note_random_seed(void)
{
	/* Cached plans may have been rewritten. */
	if (!seeded)
		ResetPlanCache();
	seeded = true;
}
