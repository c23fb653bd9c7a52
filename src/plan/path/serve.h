/*
 * serve.h
 *		Changes the paths of a request's stage, so that they skip pages.
 */
#ifndef GAP_SERVE_H
#define GAP_SERVE_H

#include "plan/util/request.h"

/* The reason is that of the path that PostgreSQL is likeliest to choose. */
extern GapReason gap_serve_request(PlannerInfo *root,
								   const GapRequest *request);

#endif /* GAP_SERVE_H */
