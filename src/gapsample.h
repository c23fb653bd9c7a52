/*
 * gapsample.h
 *		The module's settings.
 */
#ifndef GAPSAMPLE_H
#define GAPSAMPLE_H

extern bool gapsample_enable_parallel;
extern int gapsample_prefetch_distance;

#endif /* GAPSAMPLE_H */
