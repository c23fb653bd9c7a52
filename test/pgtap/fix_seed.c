/*
 * Makes the unseeded samplers of one test session repeatable.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "fmgr.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(fix_seed);
Datum
fix_seed(PG_FUNCTION_ARGS)
{
	(void) fcinfo;
	pg_prng_seed(&pg_global_prng_state, 1);
	PG_RETURN_VOID();
}
