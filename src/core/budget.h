/*
 * budget.h
 *		What a way of skipping pages may spend before it gives up.
 *
 * The rival is PostgreSQL's own plan.  "Known" work is the pages that the
 * rival is certain to read, or has been seen to read; it is never an estimate.
 * What we do beside the rival is charged here, and may not begin unless
 * something is left.  In all, that is at most
 *
 *		GS_FREE_PAGES + GS_SHARE_AT_RISK * known
 *
 * and the one step that overshoots, such as a descent of an index.  If we then
 * give up, the rival runs.  So a query reads at most 1.45 times the rival's
 * pages, plus 48, plus that step: within "1.5 times, plus 60".
 *
 * One kind of work is not charged: work that the rival would do in just the
 * same way, where the node is sure to finish without running the rival.
 *
 * A node that is scanned again gets its free pages back only as far as its
 * earlier scans have earned them.  So the bound holds for all scans together.
 *
 * The unit is the time that it takes to read one cached page.
 */
#ifndef GS_BUDGET_H
#define GS_BUDGET_H

#include "core/core.h"

/*
 * Free to spend before anything is known.  Two thirds find a few rows of a
 * table with 60 rows a page, and one third descends an index a few times.
 */
#define GS_FREE_PAGES 48.0

/* May be spent with nothing to show: a search in vain then adds an eighth. */
#define GS_SHARE 0.125

/* The most that may be lost.  What is left to a half is for the last step. */
#define GS_SHARE_AT_RISK 0.45

/* Below this many pages, the free pages would cover the whole table. */
#define GS_LEAST_TABLE_PAGES 32

/* A turn of less than this would be mostly the cost of changing turns. */
#define GS_LEAST_TURN 8.0

/* Each of the rival's turns adds this share to what it has been seen to do. */
#define GS_TURN_GROWTH 0.25

/*
 * Entries get this many times the slots' time.  In "make bench", 1 slows the
 * indexed filters that entries win by a third, and 3 those that slots win.
 */
#define GS_ENTRIES_PACE 2.0

/*
 * The model of time, for work that reads no page.  Each figure is a time from
 * "make bench", over that of a page in the kernel's cache, as a power of two.
 */

/* Reading an index entry. */
#define GS_ENTRY_TIME (1.0 / 512)

/* Drawing a slot that is known to be empty. */
#define GS_DRAW_TIME (1.0 / 256)

/* Passing a row through a plan's node. */
#define GS_ROW_TIME (1.0 / 32)

/* Starting the joins again, or a new group. */
#define GS_RESTART_TIME (1.0 / 8)

/* Finding a row through a deep btree. */
#define GS_PROBE_TIME 4.0

/* Planning and starting our scan of a partition. */
#define GS_SOURCE_TIME 4.0

/* How much may be put at stake depends on what it is spent on. */
typedef enum GsStake
{
	GS_STAKE_BLIND,	  /* candidates, with no sign yet that they will win */
	GS_STAKE_ENTRIES, /* reading an index */
	GS_STAKE_ALL	  /* what looks like a win; the other two add up to this */
} GsStake;

typedef struct GsBudget
{
	double most_credit;
	double credit; /* the free pages of this scan; may be a debt */
	double known;
	double processes; /* that the rival has */
	double spent;
	double spent_on_entries; /* a part of "spent" */
} GsBudget;

/* The free pages are divided among so many scans, as of partitions. */
extern void gs_budget_init(GsBudget *budget, double sharers);

/* The rival reads at least so many pages, shared among so many processes. */
extern void gs_budget_learn(GsBudget *budget, double pages, double processes);

extern void gs_budget_charge(GsBudget *budget, GsStake stake, double time);

/* Not above 0 if nothing may be spent. */
extern double gs_budget_left(const GsBudget *budget, GsStake stake);

/*
 * Ends one scan and begins the next.  "done" is the part of the rival's work
 * that was really done, by the rival or in its place, and not charged.
 */
extern void gs_budget_settle(GsBudget *budget, double done);

/*
 * If "found" matches have keys below "covered", there are hardly fewer than
 * this in all.  That shows work for a rival whose pages cannot be counted.
 */
extern double gs_fewest_matches(double found, double covered);

/* The time to find the missing matches, with luck, going by those found. */
extern double gs_time_to_win(double found, double missing, double time_so_far);

#endif /* GS_BUDGET_H */
