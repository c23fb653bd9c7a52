/*
 * timescale.h
 *		What TimescaleDB says about a table.
 */
#ifndef GAP_TIMESCALE_H
#define GAP_TIMESCALE_H

extern bool gap_timescale_is_installed(void);

/* Raises an error if it is a compressed chunk, or a hypertable with one. */
extern void gap_check_uncompressed(Oid relid);

#endif /* GAP_TIMESCALE_H */
