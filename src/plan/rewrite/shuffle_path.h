/*
 * shuffle_path.h
 *		A path that gives the first rows of a query's join in random order.
 */
#ifndef GAP_SHUFFLE_PATH_H
#define GAP_SHUFFLE_PATH_H

#include "optimizer/paths.h"

#include "scan/node/shuffle.h"

typedef struct GapShuffleRequest
{
	RelOptInfo *input;	/* the join */
	RelOptInfo *output; /* with PostgreSQL's own paths, which we must beat */
	PathTarget *target; /* in which "key" is the rows' key */
	Expr *key;
	Expr *condition; /* applied after all the query's others, or NULL */
	Node *count;
	Node *offset; /* or NULL */
	GapShuffleDemand demand;
	bool descending;
	join_search_hook_type search;
} GapShuffleRequest;

/* NULL if the join cannot be shuffled, or if that would not pay. */
extern Path *gap_shuffle_path(PlannerInfo *root,
							  const GapShuffleRequest *request);

#endif /* GAP_SHUFFLE_PATH_H */
