/*
 * run_once.h
 *		Keeps parallel workers from each drawing a sample of their own.
 */
#ifndef GAP_RUN_ONCE_H
#define GAP_RUN_ONCE_H

extern void gap_install_run_once_hooks(void);

#endif /* GAP_RUN_ONCE_H */
