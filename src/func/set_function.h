/*
 * set_function.h
 *		What the functions that return a value per call have in common.
 *
 * They cannot be STRICT, as a NULL seed has a meaning of its own.
 */
#ifndef GAP_SET_FUNCTION_H
#define GAP_SET_FUNCTION_H

#include "funcapi.h"

#include "common/arguments.h"

/* All of them take their seed third. */
#define GAP_SEED_POSITION 2

/* Checks the arguments, and returns a state allocated in the given context. */
typedef void *(*GapSetStart)(FunctionCallInfo fcinfo, MemoryContext context);

/* Produces the next row, or returns false. */
typedef bool (*GapSetNext)(void *state, Datum *row);

/* Is any argument other than the seed NULL? */
static inline bool
gap_has_null_argument(FunctionCallInfo fcinfo)
{
	for (int i = 0; i < PG_NARGS(); i++)
		if (i != GAP_SEED_POSITION && PG_ARGISNULL(i))
			return true;
	return false;
}

/* The body of such a function.  It is inlined, and so are its callbacks. */
static pg_attribute_always_inline Datum
gap_return_set(FunctionCallInfo fcinfo, GapSetStart start, GapSetNext next)
{
	FuncCallContext *call;
	Datum row;

	if (SRF_IS_FIRSTCALL())
	{
		call = SRF_FIRSTCALL_INIT();
		if (gap_has_null_argument(fcinfo))
			SRF_RETURN_DONE(call);
		call->user_fctx = start(fcinfo, call->multi_call_memory_ctx);
	}
	call = SRF_PERCALL_SETUP();
	if (next(call->user_fctx, &row))
		SRF_RETURN_NEXT(call, row);
	SRF_RETURN_DONE(call);
}

static inline int64
gap_count_argument(FunctionCallInfo fcinfo, int position, const char *name)
{
	return gap_check_count(name, PG_GETARG_INT64(position),
						   ERRCODE_INVALID_PARAMETER_VALUE);
}

#endif /* GAP_SET_FUNCTION_H */
