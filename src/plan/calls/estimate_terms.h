/*
 * estimate_terms.h
 *		Recognizes what the argument of gap_estimate may be made of.
 */
#ifndef GAP_ESTIMATE_TERMS_H
#define GAP_ESTIMATE_TERMS_H

#include "nodes/primnodes.h"

typedef enum GapTermKind
{
	GAP_TERM_FIXED, /* has no aggregate of this query level in it */
	GAP_TERM_COUNT,
	GAP_TERM_SUM,
	GAP_TERM_AVG,
	GAP_TERM_CAST, /* or anything else that passes its operand on */
	GAP_TERM_NEGATION,
	GAP_TERM_ARITHMETIC,
	GAP_TERM_NULLIF,
	GAP_TERM_COALESCE
} GapTermKind;

typedef struct GapTerm
{
	GapTermKind kind;
	char operation; /* for arithmetic: + - * or / */
	List *operands; /* NIL for an aggregate or a fixed value */
} GapTerm;

/* Raises an error unless the whole argument is worth a closer look. */
extern void gap_check_estimated(Expr *argument);

/* Looks at the topmost node, and raises an error if it is none of those. */
extern GapTerm gap_read_term(Expr *expression);

#endif /* GAP_ESTIMATE_TERMS_H */
