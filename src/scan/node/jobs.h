/*
 * jobs.h
 *		Makes the state of each node that shares its name with another.
 */
#ifndef GAP_JOBS_H
#define GAP_JOBS_H

#include "nodes/nodes.h"

extern Node *gap_create_shuffle(void);
extern Node *gap_create_count(void);
extern Node *gap_create_source_scan(void);
extern Node *gap_create_condition_scan(void);

#endif /* GAP_JOBS_H */
