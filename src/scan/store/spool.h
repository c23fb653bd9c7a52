/*
 * spool.h
 *		Copies of heap tuples, in memory up to a limit and then in a file.
 *
 * Unlike a tuplestore it keeps the system columns, and any number of readers
 * can start anywhere, as a place in it is just a number.
 */
#ifndef GAP_SPOOL_H
#define GAP_SPOOL_H

#include "access/htup.h"

typedef struct GapSpool GapSpool;

extern GapSpool *gap_spool_create(MemoryContext context, Size memory_limit);
extern void gap_spool_destroy(GapSpool *spool);

/* Where the next tuple will go.  All must be added before any is read. */
extern int64 gap_spool_end(const GapSpool *spool);
extern void gap_spool_add(GapSpool *spool, const HeapTupleData *tuple);

/* Moves *place past the tuple, whose data lasts until the next read. */
extern void gap_spool_read(GapSpool *spool, int64 *place, HeapTuple tuple);

#endif /* GAP_SPOOL_H */
