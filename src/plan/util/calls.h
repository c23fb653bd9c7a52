/*
 * calls.h
 *		Finds calls of our functions and aggregates in expressions.
 */
#ifndef GAP_CALLS_H
#define GAP_CALLS_H

#include "nodes/pathnodes.h"

typedef enum GapCallKind
{
	GAP_CALL_FILTER,
	GAP_CALL_SET_FUNCTION,
	GAP_CALL_RESERVOIR,
	GAP_CALL_MERGE,
	GAP_CALL_WEIGHTED,
	GAP_CALL_COUNT,
	GAP_CALL_THRESHOLD /* the only one that draws nothing */
} GapCallKind;

/* Positions count from 0, and leave out an aggregate's state. */
typedef struct GapCall
{
	const char *symbol;
	GapCallKind kind;
	int k_position; /* for aggregates */
	int seed_position;
} GapCall;

/* Each returns NULL if it is not one of ours. */
extern const GapCall *gap_function_call(Oid function);
extern const GapCall *gap_aggregate_call(Oid aggregate);

extern bool gap_is_filter(Node *node);

/* The calls of gap_filter in an expression, leaving out its subqueries. */
extern List *gap_find_filters(Node *node);

static inline bool
gap_is_null_constant(const Node *node)
{
	return IsA(node, Const) && ((const Const *) node)->constisnull;
}

/* Does this very node, or anything in it, take a sample, seeded or not? */
extern bool gap_call_samples(Node *node);
extern bool gap_samples(Node *node);

/* Is this very node a call of ours that may give another result each time? */
extern bool gap_call_draws(Node *node);

/*
 * Might evaluating this expression, Query or FROM item again draw another
 * sample?  An unseeded TABLESAMPLE does not count, as it keeps its sample
 * across rescans.
 */
extern bool gap_draws(PlannerInfo *root, Node *node);

/* contain_volatile_functions(), which also looks into subplans. */
extern bool gap_is_volatile(PlannerInfo *root, Node *node);

/* May a node evaluate this once, as well as whoever it is meant for? */
extern bool gap_is_fixed(PlannerInfo *root, Node *value);

#endif /* GAP_CALLS_H */
