/*
 * planner.h
 *		The planner hooks behind the TABLESAMPLE methods.
 */
#ifndef GAP_PLANNER_H
#define GAP_PLANNER_H

extern void gap_install_planner_hooks(void);

#endif /* GAP_PLANNER_H */
