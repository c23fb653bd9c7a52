/*
 * hooks.h
 *		The one place where we enter PostgreSQL's parser, planner and executor.
 */
#ifndef GAP_HOOKS_H
#define GAP_HOOKS_H

extern void gap_install_hooks(void);

#endif /* GAP_HOOKS_H */
