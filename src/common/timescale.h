/*
 * timescale.h
 *		What TimescaleDB says about a table.
 */
#ifndef GAP_TIMESCALE_H
#define GAP_TIMESCALE_H

/*
 * Raises an error if it is a hypertable with rows outside its chunks' pages.
 */
extern void gap_check_uncompressed(Oid relid);

#endif /* GAP_TIMESCALE_H */
