/*
 * found.c
 *		A tuplestore of rows, and an array of their fingerprints.
 *
 * The array takes 32 bytes a row.  The race keeps it within bounds, as it
 * gives up at gap_most_matches().
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"

#include "utils/tuplestore.h"

#include "scan/store/found.h"

typedef struct Print
{
	uint64 coarse;
	uint64 fine;
	double place;
	bool released;
	uint32 claimed; /* in the first of equal prints: how many of them are */
} Print;

struct GapFound
{
	Tuplestorestate *rows;
	TupleTableSlot *slot;
	int64 stored;
	int64 released;
	int64 returned;

	GapFingerprinter printer;
	Print *prints; /* of the current group */
	int64 count;
	int64 allocated;
	int64 unclaimed;
	bool sorted;
};

GapFound *
gap_found_create(CustomScanState *node, GapIdentity identity)
{
	GapFound *found = palloc0(sizeof(GapFound));

	found->rows = tuplestore_begin_heap(false, false, work_mem / 2);
	found->slot = ExecInitExtraTupleSlot(
		node->ss.ps.state, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
		&TTSOpsMinimalTuple);
	gap_fingerprinter_init(&found->printer, identity);
	found->allocated = 16;
	found->prints = palloc(found->allocated * sizeof(Print));
	return found;
}

static void
forget_rows(GapFound *found)
{
	ExecClearTuple(found->slot);
	if (found->stored > 0)
		tuplestore_clear(found->rows);
	found->stored = found->released = found->returned = 0;
}

void
gap_found_reset(GapFound *found)
{
	forget_rows(found);
	gap_found_end_group(found);
}

void
gap_found_end(GapFound *found)
{
	ExecClearTuple(found->slot);
	tuplestore_end(found->rows);
}

void
gap_found_hold(GapFound *found, TupleTableSlot *row, double place)
{
	Assert(!found->sorted);
	Assert(found->count == 0 ||
		   found->prints[found->count - 1].place <= place);
	if (found->returned == found->stored)
		forget_rows(found);
	tuplestore_puttupleslot(found->rows, row);
	found->stored++;

	if (found->count == found->allocated)
	{
		found->allocated *= 2;
		found->prints =
			repalloc_huge(found->prints, found->allocated * sizeof(Print));
	}
	found->prints[found->count++] =
		(Print){.coarse = gap_coarse_print(&found->printer, row),
				.fine = gap_fine_print(&found->printer, row),
				.place = place};
	found->unclaimed++;
}

void
gap_found_release(GapFound *found)
{
	Assert(!found->sorted);
	for (int64 i = found->count - 1; i >= 0 && !found->prints[i].released; i--)
		found->prints[i].released = true;
	found->released = found->stored;
}

TupleTableSlot *
gap_found_next(GapFound *found)
{
	if (found->returned == found->released)
		return NULL;
	found->returned++;
	tuplestore_gettupleslot(found->rows, true, false, found->slot);
	return found->slot;
}

void
gap_found_end_group(GapFound *found)
{
	Assert(found->released == found->stored);
	found->count = found->unclaimed = 0;
	found->sorted = false;
}

#define compare(a, b) (((a) > (b)) - ((a) < (b)))

static inline int
compare_prints(const Print *left, const Print *right)
{
	if (left->coarse != right->coarse)
		return compare(left->coarse, right->coarse);
	if (left->fine != right->fine)
		return compare(left->fine, right->fine);
	return compare(left->place, right->place);
}

#define ST_SORT sort_prints
#define ST_ELEMENT_TYPE Print
#define ST_COMPARE(a, b) compare_prints(a, b)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* The position of the first print that is not below this one. */
static int64
search(const GapFound *found, const Print *sought)
{
	int64 low = 0;
	int64 high = found->count;

	while (low < high)
	{
		int64 middle = (low + high) / 2;

		if (compare_prints(&found->prints[middle], sought) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* The print that this row has and no earlier row has claimed, or NULL. */
static const Print *
claim(GapFound *found, TupleTableSlot *row)
{
	Print sought = {.coarse = gap_coarse_print(&found->printer, row),
					.place = -1};
	int64 first = search(found, &sought);
	const Print *print;

	if (first == found->count || found->prints[first].coarse != sought.coarse)
		return NULL;
	sought.fine = gap_fine_print(&found->printer, row);
	first = search(found, &sought);
	if (first == found->count ||
		first + found->prints[first].claimed == found->count)
		return NULL;

	print = &found->prints[first + found->prints[first].claimed];
	if (print->coarse != sought.coarse || print->fine != sought.fine)
		return NULL;
	found->prints[first].claimed++;
	found->unclaimed--;
	return print;
}

bool
gap_found_move(GapFound *found, TupleTableSlot *row, double covered,
			   double *place)
{
	const Print *print;

	if (unlikely(!found->sorted))
		sort_prints(found->prints, found->count);
	found->sorted = true;

	print = found->unclaimed > 0 ? claim(found, row) : NULL;
	*place = print != NULL ? print->place : covered + (1 - covered) * *place;
	return print == NULL || !print->released;
}
