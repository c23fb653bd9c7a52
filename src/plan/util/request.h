/*
 * request.h
 *		What a query wants of rows in random order.
 */
#ifndef GAP_REQUEST_H
#define GAP_REQUEST_H

#include "nodes/extensible.h"
#include "nodes/pathnodes.h"

#include "scan/race/random_key.h"

typedef struct GapRequest
{
	RelOptInfo *output;
	Path *replaced; /* PostgreSQL's path for the whole job */
	Path *input;	/* the part of it that finds the rows */
	bool from_scan; /* are those the rows of FROM, as opposed to groups? */
	PathTarget *target;
	List *order; /* SortGroupClauses: the groups', the key's, and any more */
	int group_columns; /* how many come before the key's */
	GapKeySpec key;
	List *operands;
	GapDemand demand;
	Node *count;
	Node *offset;	 /* or NULL */
	Expr *condition; /* applied after all the query's others, or NULL */
} GapRequest;

/* Leaves out the columns that the query's conditions make constant. */
extern List *gap_varying_order(PlannerInfo *root, List *order);

/*
 * Fills in what follows from the order and the target.  False unless there is
 * a random key, and nothing else that would notice if fewer rows were read.
 */
extern bool gap_find_key(PlannerInfo *root, GapRequest *request);

/* Adds a column for a key that the query does not have, and orders by it. */
extern void gap_add_own_key(PlannerInfo *root, GapRequest *request);

/* The count and the offset together, as far as they are known. */
extern double gap_estimate_wanted(PlannerInfo *root,
								  const GapRequest *request);

/* The request's order as a GapOrder. */
extern List *gap_order_lists(const GapRequest *request);

/* The target for our own plan, which leaves the key to the node. */
extern PathTarget *gap_keyless_target(const GapRequest *request);

/* The columns by which the two plans' rows are matched, if any will do. */
extern bool gap_find_identity(PlannerInfo *root, const GapRequest *request,
							  RelOptInfo *table, List **identity);

/* Put a node's scan tuple and custom_private in its path, and get them out. */
extern void gap_describe_request(CustomPath *path, const GapRequest *request,
								 PathTarget *columns, List *private,
								 Node *having);
extern Plan *gap_request_plan(CustomPath *path, List *tlist, List *children,
							  const CustomScanMethods *methods);

/* May a node evaluate this as well as whoever it is meant for? */
extern bool gap_is_fixed(PlannerInfo *root, Node *value);
extern Node *gap_bigint(int64 value);

static inline bool
gap_is_sort(const Path *path)
{
	return IsA(path, SortPath) || IsA(path, IncrementalSortPath);
}

/* Leaves the relation with this path alone. */
extern void gap_impose_path(RelOptInfo *rel, Path *path);

/* What PostgreSQL takes for the cheapest, given how many rows are wanted. */
extern Path *gap_best_path(RelOptInfo *rel, double fraction);

/* Low enough to spare a few rows JIT, and no higher than PostgreSQL's. */
extern void gap_cost_like_a_sample(Path *path, const Path *replaced);

#endif /* GAP_REQUEST_H */
