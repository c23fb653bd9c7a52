/*
 * stored_forms.h
 *		Whether the two plans may return one value in different forms.
 */
#ifndef GAP_STORED_FORMS_H
#define GAP_STORED_FORMS_H

#include "plan/util/request.h"

/*
 * Lists those of the request's identity that have to be expanded before they
 * are compared, given the paths that will run.  Fails if that would not do.
 */
extern GapReason gap_columns_to_expand(PlannerInfo *root,
									   const GapRequest *request, List *paths,
									   List **columns);

#endif /* GAP_STORED_FORMS_H */
