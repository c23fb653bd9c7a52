/*
 * settings.h
 *		The module's settings.
 */
#ifndef GAP_SETTINGS_H
#define GAP_SETTINGS_H

/* Any other value of gapsample_log_decisions is a level for ereport(). */
#define GAP_LOG_OFF 0

extern bool gapsample_rewrite_random;
extern bool gapsample_enable_skipping;
extern bool gapsample_enable_parallel;
extern int gapsample_prefetch_distance;
extern int gapsample_log_decisions;
extern int gapsample_stats_max;
extern int gapsample_debug_fall_back_after;

/* Call before each statement, as it cannot be done within a parallel one. */
extern void gap_define_settings(void);

#endif /* GAP_SETTINGS_H */
