/*
 * reasons.h
 *		Why a query does not skip pages, or gave up doing so.
 */
#ifndef GAP_REASONS_H
#define GAP_REASONS_H

typedef enum GapReason
{
	GAP_OK,		   /* there is no obstacle */
	GAP_NOT_ASKED, /* the query does not ask for random rows */

	/* For the planner to decline, or for a node to fall back. */
	GAP_REASON_SEEDED,
	GAP_REASON_SERIALIZABLE,
	GAP_REASON_SUBQUERY,
	GAP_REASON_TOO_MANY_ROWS,

	/* For the planner to decline. */
	GAP_REASON_REWRITE_OFF,
	GAP_REASON_SKIPPING_OFF,
	GAP_REASON_LOADED_LATE,
	GAP_REASON_NO_LIMIT,
	GAP_REASON_SHAPE,
	GAP_REASON_VOLATILE,
	GAP_REASON_SMALL_TABLE,
	GAP_REASON_TABLE_KIND,
	GAP_REASON_PARTITIONS,
	GAP_REASON_FAN_OUT,
	GAP_REASON_JOIN,
	GAP_REASON_SHARE_OF_JOIN,
	GAP_REASON_SCAN,
	GAP_REASON_GUARDED,
	GAP_REASON_NO_KEY,
	GAP_REASON_LOCKING,
	GAP_REASON_NO_GROUP_INDEX,

	/* For a node to fall back. */
	GAP_REASON_BUDGET,
	GAP_REASON_DEAD_ENTRIES,
	GAP_REASON_MEMORY,
	GAP_REASON_ARGUMENT,
	GAP_REASON_RECHECK,
	GAP_REASON_FORCED,

	GAP_REASON_COUNT
} GapReason;

typedef struct GapReasonText
{
	const char *name;
	const char *sentence;
	const char *remedy; /* or NULL */
} GapReasonText;

extern const GapReasonText *gap_reason_text(GapReason reason);

#endif /* GAP_REASONS_H */
