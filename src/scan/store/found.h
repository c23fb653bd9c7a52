/*
 * found.h
 *		The rows that a race has found, and the one way to fall back.
 *
 * A node holds the rows that it finds until the race is decided.  If it wins,
 * it releases them and returns them.  If PostgreSQL's plan takes over, every
 * row returned from then on is that plan's own, and only its place in the
 * random order is changed:
 *
 * - a row that the race had found gets the place at which it was found;
 * - any other row keeps its own random place, squeezed into the range that
 *   the race had not reached;
 * - a row that was released before is dropped.
 *
 * core/order.h says why that is exact.  A held row that PostgreSQL's plan does
 * not return, as when a tie broke the other way, is thus let go.
 */
#ifndef GAP_FOUND_H
#define GAP_FOUND_H

#include "nodes/execnodes.h"

#include "scan/store/fingerprint.h"

typedef struct GapFound GapFound;

/* The rows are the node's scan tuples. */
extern GapFound *gap_found_create(CustomScanState *node, GapIdentity identity);
extern void gap_found_reset(GapFound *found);
extern void gap_found_end(GapFound *found);

/* Places are from 0 to 1, and ascend within a group. */
extern void gap_found_hold(GapFound *found, TupleTableSlot *row, double place);

/* The rows held so far will be returned, whatever comes. */
extern void gap_found_release(GapFound *found);

/* The next row that has been released and not yet returned, or NULL. */
extern TupleTableSlot *gap_found_next(GapFound *found);

/* No fall-back will concern the rows so far.  They must have been released. */
extern void gap_found_end_group(GapFound *found);

/*
 * Changes the place of a row from PostgreSQL's plan, after a race that reached
 * "covered".  Returns false if the row is to be dropped.  From the first call
 * on, no more rows may be held.
 */
extern bool gap_found_move(GapFound *found, TupleTableSlot *row,
						   double covered, double *place);

#endif /* GAP_FOUND_H */
