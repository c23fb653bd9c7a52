/*
 * row_sample.h
 *		n visible rows, drawn uniformly from a table and its descendants.
 */
#ifndef GAP_ROW_SAMPLE_H
#define GAP_ROW_SAMPLE_H

#include "storage/block.h"
#include "storage/off.h"
#include "utils/snapshot.h"

#include "scan/heap/row_stream.h"
#include "scan/store/spool.h"

/* Member, page and offset in one number, which sorts in scan order. */
typedef uint64 GapRow;

#define GAP_OFFSET_BITS 11
#define GAP_MEMBER_SHIFT (GAP_OFFSET_BITS + 32)

typedef struct GapMember
{
	uint64 key;
	Relation rel;
	GapBounds *bounds;
	GapRowStream stream; /* holds no pin between draws */

	/* Its part of the spool, and how many of those rows are not sampled. */
	int64 first_copy;
	int64 copies;
	int64 surplus;
} GapMember;

typedef struct GapRowSample
{
	GapMember *members; /* in the order of their keys, not of their OIDs */
	int member_count;
	bool seeded;
	int opened; /* members whose streams are open */
	GapLookahead lookahead;

	/* What the rows were drawn for, if they are complete. */
	bool drawn;
	int64 wanted;
	uint64 key;

	/* With a seed, their addresses, ascending; without, copies of them. */
	GapSpool *spool; /* NULL if the copies are the tables' own rows */
	GapRow *rows;
	int64 count;
	int64 allocated;
} GapRowSample;

static inline GapRow
gap_row(int member, BlockNumber page, OffsetNumber offset)
{
	return (uint64) member << GAP_MEMBER_SHIFT |
		   (uint64) page << GAP_OFFSET_BITS | offset;
}

static inline BlockNumber
gap_row_page(GapRow row)
{
	return (BlockNumber) (row >> GAP_OFFSET_BITS);
}

static inline OffsetNumber
gap_row_offset(GapRow row)
{
	return row & ((1 << GAP_OFFSET_BITS) - 1);
}

/* An empty sample of the listed heap tables, which must stay open. */
extern GapRowSample *gap_row_sample_create(List *tables, bool seeded);
extern void gap_row_sample_close(GapRowSample *sample);

/* The table's number among the members. */
extern int gap_row_sample_member(const GapRowSample *sample, Oid relid);

/* A way to draw, once the members' streams are open. */
typedef void (*GapRowDrawer)(GapRowSample *sample, int64 wanted, uint64 key);

/* The way for a seeded sample.  row_copies.h has that for the others. */
extern void gap_draw_addresses(GapRowSample *sample, int64 wanted, uint64 key);

/* Replaces the rows.  The snapshot must be the same each time. */
extern void gap_row_sample_draw(GapRowSample *sample, GapRowDrawer draw,
								int64 wanted, uint64 key, Snapshot snapshot);

/* The index of the first row that is not below this one. */
extern int64 gap_row_sample_seek(const GapRowSample *sample, GapRow row);

#endif /* GAP_ROW_SAMPLE_H */
