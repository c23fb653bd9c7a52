/*
 * random_seed.c
 *		Remembers that random() was seeded; plan/hooks.c finds out.
 */
#include "postgres.h"

#include "common/plan_marks.h"
#include "common/random_seed.h"

static bool seeded;
static bool cannot_tell;

bool
gap_random_is_seeded(void)
{
	return seeded || cannot_tell;
}

void
gap_note_random_seed(void)
{
	/* Cached plans may have been rewritten. */
	if (!seeded)
		gap_invalidate_marked_plans();
	seeded = true;
}

/* DISCARD ALL drops the cached plans itself. */
void
gap_forget_random_seed(void)
{
	seeded = false;
}

/* Another extension may have chained its own assign hook, as we do. */
static bool
is_as_known(const struct config_real *seed)
{
	return seed->min == -1 && seed->max == 1 &&
		   seed->check_hook == check_random_seed &&
		   seed->assign_hook != NULL && seed->show_hook == show_random_seed;
}

struct config_real *
gap_seed_setting(void)
{
	struct config_generic *setting = gap_find_setting("seed");

	if (setting == NULL || setting->vartype != PGC_REAL ||
		!is_as_known(gap_real_setting(setting)))
	{
		ereport(WARNING, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("gapsample.rewrite_random has no effect on this "
					   "server"),
				errdetail("gapsample cannot tell when \"seed\" is set."));
		cannot_tell = true;
		return NULL;
	}
	if (setting->source >= PGC_S_INTERACTIVE)
		gap_note_random_seed();
	return gap_real_setting(setting);
}
