/*
 * plain_forms.h
 *		Brings a query to the form ORDER BY random() LIMIT n, before planning.
 */
#ifndef GAP_PLAIN_FORMS_H
#define GAP_PLAIN_FORMS_H

#include "nodes/parsenodes.h"

/* Changes the planner's copy of the query, at all its levels. */
extern void gap_reduce_to_plain_forms(Query *query);

#endif /* GAP_PLAIN_FORMS_H */
