/*
 * random_seed.h
 *		Whether the session has seeded random().
 *
 * People page through a shuffle with setseed() and a growing OFFSET, which
 * needs the very numbers that PostgreSQL's own plan would draw.
 */
#ifndef GAP_RANDOM_SEED_H
#define GAP_RANDOM_SEED_H

#include "common/compat.h"

extern bool gap_random_is_seeded(void);
extern void gap_note_random_seed(void);

/* After DISCARD ALL, the connection serves someone who has set no seed. */
extern void gap_forget_random_seed(void);

/*
 * The server's private record of the setting "seed".  If that is not as we
 * know it, returns NULL, and the session counts as seeded from now on.
 */
extern struct config_real *gap_seed_setting(void);

#endif /* GAP_RANDOM_SEED_H */
