/*
 * Makes the unseeded samplers of one test session repeatable.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "fmgr.h"
#include "utils/fmgrprotos.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(fix_seed);
Datum
fix_seed(PG_FUNCTION_ARGS)
{
	(void) fcinfo;
	pg_prng_seed(&pg_global_prng_state, 1);

	/* Called like this, setseed() is not noticed, and the rewrite stays on. */
	DirectFunctionCall1(setseed, Float8GetDatum(0.5));
	PG_RETURN_VOID();
}
