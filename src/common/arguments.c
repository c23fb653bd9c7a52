/*
 * arguments.c
 *		Checks arguments, turns seeds into keys, and guesses at arguments for
 *		the planner.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/fmgroids.h"

#include "common/arguments.h"
#include "common/query_state.h"
#include "core/count.h"
#include "core/poisson.h"

/* What PostgreSQL assumes for its own methods and set-returning functions. */
#define DEFAULT_FRACTION 0.1
#define DEFAULT_COUNT 1000

/* An unknown method's name is cut to this many bytes in the message. */
#define MAX_QUOTED_NAME 64

/* NaN fails both of these. */
static bool
is_fraction(double fraction)
{
	return fraction >= 0 && fraction <= 1;
}

static bool
is_rate(double rate)
{
	return rate >= 0 && rate <= GS_POISSON_MAX_RATE;
}

double
gap_check_fraction(double fraction, int sqlstate)
{
	if (!is_fraction(fraction))
	{
		double percent = fraction <= 100 ? fraction : 5;

		ereport(ERROR, errcode(sqlstate),
				errmsg("fraction must be between 0 and 1, not %s",
					   float8out_internal(fraction)),
				fraction > 1
					? errhint("The argument is not a percentage: for %g%%, "
							  "write %g.",
							  percent, percent / 100)
					: 0);
	}
	return fraction;
}

double
gap_check_rate(double rate)
{
	if (!is_rate(rate))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("rate must be between 0 and %.0f, not %s",
					   GS_POISSON_MAX_RATE, float8out_internal(rate)));
	return rate;
}

double
gap_check_confidence(double confidence)
{
	if (!gs_is_confidence(confidence))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("confidence must be above 0 and below 1, but is %g",
					   confidence));
	return confidence;
}

void
gap_warn_of_large_error(double error, MemoryContext query_context)
{
	GapQueryState *state;

	if (gs_count_error(error) == error)
		return;
	state = gap_query_state(query_context);
	if (!state->warned_of_error)
		ereport(
			WARNING, errcode(ERRCODE_WARNING),
			errmsg("approx_count takes the error %g as %g", error,
				   gs_count_error(error)),
			errdetail("An error of 1 or more would allow almost any answer."),
			errhint("The argument is a fraction of the count: for 5%%, write "
					"0.05."));
	state->warned_of_error = true;
}

int64
gap_check_count(const char *name, int64 count, int sqlstate)
{
	if (count < 0)
		ereport(
			ERROR, errcode(sqlstate),
			errmsg("%s must be 0 or more, not %lld", name, (long long) count));
	return count;
}

static pg_noinline void
report_unknown_method(const char *name, int length,
					  const GapMethodName *methods)
{
	StringInfoData known;

	initStringInfo(&known);
	for (const GapMethodName *entry = methods; entry->name != NULL; entry++)
		appendStringInfo(&known, "%s'%s'", entry == methods ? "" : ", ",
						 entry->name);
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("unknown method \"%.*s\"",
				   pg_mbcliplen(name, length, MAX_QUOTED_NAME), name),
			errhint("The methods are %s.", known.data));
}

/* ASCII folding only, or a Turkish locale would refuse 'GEOMETRIC'. */
static bool
names_match(const char *given, int length, const char *known)
{
	for (int i = 0; i < length; i++)
		if (given[i] != known[i] &&
			pg_ascii_tolower(given[i]) != pg_ascii_tolower(known[i]))
			return false;
	return known[length] == '\0';
}

int
gap_parse_method(const text *name, const GapMethodName *methods)
{
	const char *given = VARDATA_ANY(name);
	int length = (int) VARSIZE_ANY_EXHDR(name);

	for (const GapMethodName *entry = methods; entry->name != NULL; entry++)
		if (names_match(given, length, entry->name))
			return entry->method;
	report_unknown_method(given, length, methods);
	pg_unreachable();
}

uint64
gap_seed_key(FunctionCallInfo fcinfo, int position, GapPurpose purpose)
{
	if (!gap_has_seed(fcinfo, position))
		return gap_fresh_key();
	return gs_key(purpose, (uint64) PG_GETARG_INT64(position));
}

/*
 * Each process seeds this generator itself, and setseed() does not touch
 * it.
 */
uint64
gap_fresh_key(void)
{
	return pg_prng_uint64(&pg_global_prng_state);
}

Node *
gap_strip_number_casts(Node *value)
{
	while (IsA(value, FuncExpr))
	{
		switch (castNode(FuncExpr, value)->funcid)
		{
			case F_FLOAT8_INT2:
			case F_FLOAT8_INT4:
			case F_FLOAT8_INT8:
			case F_FLOAT8_FLOAT4:
			case F_FLOAT8_NUMERIC:
			case F_INT8_INT2:
			case F_INT8_INT4:
				value = linitial(castNode(FuncExpr, value)->args);
				break;
			default:
				return value;
		}
	}
	return value;
}

bool
gap_estimate_argument(PlannerInfo *root, List *args, int position,
					  Datum *value)
{
	Node *arg = list_nth(args, position);

	if (root != NULL)
		arg = estimate_expression_value(root, arg);
	if (!IsA(arg, Const) || castNode(Const, arg)->constisnull)
		return false;
	*value = castNode(Const, arg)->constvalue;
	return true;
}

double
gap_estimate_fraction(PlannerInfo *root, List *args, int position)
{
	Datum value;

	if (gap_estimate_argument(root, args, position, &value) &&
		is_fraction(DatumGetFloat8(value)))
		return DatumGetFloat8(value);
	return DEFAULT_FRACTION;
}

double
gap_estimate_rate(PlannerInfo *root, List *args, int position)
{
	Datum value;

	if (gap_estimate_argument(root, args, position, &value) &&
		is_rate(DatumGetFloat8(value)))
		return DatumGetFloat8(value);
	return 1;
}

double
gap_estimate_count(PlannerInfo *root, List *args, int position)
{
	Datum value;

	if (gap_estimate_argument(root, args, position, &value) &&
		DatumGetInt64(value) >= 0)
		return (double) DatumGetInt64(value);
	return DEFAULT_COUNT;
}

bool
gap_uses_parameter(Node *node, void *ids)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return castNode(Param, node)->paramkind == PARAM_EXEC &&
			   bms_is_member(castNode(Param, node)->paramid, ids);
	return expression_tree_walker(node, gap_uses_parameter, ids);
}
