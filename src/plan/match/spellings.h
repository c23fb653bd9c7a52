/*
 * spellings.h
 *		Recognizes the ways to write a random key or a random condition.
 */
#ifndef GAP_SPELLINGS_H
#define GAP_SPELLINGS_H

#include "nodes/primnodes.h"

#include "plan/util/request.h"

extern bool gap_is_random(Node *node);
extern bool gap_match_variate(Node *node, GapVariate *variate);

/* GS_NO_SCALE unless the operands are constants that keep it uniform. */
extern GsScale gap_constant_scale(const GapVariate *variate);

/* Does this order put rows in random order?  Leaves key->column at 0. */
extern bool gap_match_key(SortGroupClause *order, List *tlist, GapKeySpec *key,
						  List **operands);

extern bool gap_match_comparison(Node *test, GapCondition *condition);
extern bool gap_match_filter(Node *test, GapCondition *condition);
extern bool gap_match_bernoulli(TableSampleClause *clause,
								GapCondition *condition);

#endif /* GAP_SPELLINGS_H */
