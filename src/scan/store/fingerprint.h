/*
 * fingerprint.h
 *		Knows a row again when another plan returns it.
 *
 * That plan's rows need not say where they come from, so a row is known by
 * hashes of some of its columns.  Two rows with the same values cannot be told
 * apart, and then it does not matter which is taken for which.
 *
 * Bytes are hashed, as a type may have no equality, and 1.0 equals 1.00.  The
 * coarse hash takes only the length of a value of variable length, so it costs
 * little for any row.  The fine hash takes the value, and is needed only for a
 * row whose coarse hash is among those sought.
 */
#ifndef GAP_FINGERPRINT_H
#define GAP_FINGERPRINT_H

#include "executor/tuptable.h"

/* The columns that tell rows apart, from 0. */
typedef struct GapIdentity
{
	List *columns;
	List *expanded; /* those that the plans may give in different forms */
} GapIdentity;

typedef struct GapFingerprinter
{
	GapIdentity identity;
	MemoryContext scratch;
} GapFingerprinter;

extern void gap_fingerprinter_init(GapFingerprinter *printer,
								   GapIdentity identity);
extern uint64 gap_coarse_print(const GapFingerprinter *printer,
							   TupleTableSlot *row);
extern uint64 gap_fine_print(const GapFingerprinter *printer,
							 TupleTableSlot *row);

#endif /* GAP_FINGERPRINT_H */
