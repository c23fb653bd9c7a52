/*
 * arguments.h
 *		The checks that the methods, aggregates and functions share.
 */
#ifndef GAP_ARGUMENTS_H
#define GAP_ARGUMENTS_H

#include "fmgr.h"
#include "nodes/pathnodes.h"

#include "common/compat.h"

/*
 * Mixed into every seed, so that one seed gives unrelated results in different
 * calls.  Seeded results depend on these numbers.
 */
typedef enum GapPurpose
{
	GAP_FOR_TABLESAMPLE = 1,
	GAP_FOR_RESERVOIR = 2,
	GAP_FOR_WEIGHTED_RESERVOIR = 3,
	GAP_FOR_MERGE = 4,
	GAP_FOR_BERNOULLI = 5,
	GAP_FOR_POISSON = 6,
	GAP_FOR_SEQUENTIAL = 7,
	GAP_FOR_BUCKET_DRAW = 8,
	GAP_FOR_WEIGHTED_CHOICE = 9,
	GAP_FOR_POISSON_SAMPLE = 10,
	GAP_FOR_PROPORTIONAL = 11
} GapPurpose;

/* A list of these ends with a NULL name. */
typedef struct GapMethodName
{
	const char *name;
	int method;
} GapMethodName;

/* Each returns its value, if it is valid. */
extern double gap_check_fraction(double fraction, int sqlstate);
extern double gap_check_rate(double rate);
extern double gap_check_confidence(double confidence);
extern int64 gap_check_count(const char *name, int64 count, int sqlstate);

/* Warns, once in a query, if approx_count() does not take this error as is. */
extern void gap_warn_of_large_error(double error, MemoryContext query_context);

extern int gap_parse_method(const text *name, const GapMethodName *methods);

/* Is a seed passed in this position, and not NULL? */
static inline bool
gap_has_seed(FunctionCallInfo fcinfo, int position)
{
	return position < PG_NARGS() && !PG_ARGISNULL(position);
}

/* Keys for the core's generator: from that seed, or else a fresh one. */
extern uint64 gap_seed_key(FunctionCallInfo fcinfo, int position,
						   GapPurpose purpose);
extern uint64 gap_fresh_key(void);

/* Looks through casts to float8 or bigint that cannot fail in practice. */
extern Node *gap_strip_number_casts(Node *value);

/* The planner's best guess at an argument, if it has one other than NULL. */
extern bool gap_estimate_argument(PlannerInfo *root, List *args, int position,
								  Datum *value);

/* Each makes up a value for an argument that is unknown or not valid. */
extern double gap_estimate_fraction(PlannerInfo *root, List *args,
									int position);
extern double gap_estimate_rate(PlannerInfo *root, List *args, int position);
extern double gap_estimate_count(PlannerInfo *root, List *args, int position);

/* Does it use one of the PARAM_EXEC parameters in the Bitmapset "ids"? */
extern bool gap_uses_parameter(Node *node, void *ids);

#endif /* GAP_ARGUMENTS_H */
