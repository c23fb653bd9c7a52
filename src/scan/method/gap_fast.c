/*
 * gap_fast.c
 *		TABLESAMPLE GAP_FAST(fraction): GAP, without the pages on which it
 *		would most likely find nothing.
 *
 * A probe of a few pages gives a bound on the slots in use, and the stream
 * skips pages whose first chosen slot is above it.  Every row keeps its
 * probability whatever the bound (see gs_page_design_bound), provided that the
 * bound does not depend on the seed.  So the probe's pages are fixed.
 *
 * The bound is also meant to stay put within a snapshot, while others insert
 * and vacuum.  Thus only visible rows count towards it, and pages without any
 * make no difference to which pages are probed.
 */
#include "postgres.h"

#include "access/htup_details.h"

#include "common/arguments.h"
#include "index/definition.h"
#include "scan/heap/heap_page.h"
#include "scan/method/page_scan.h"

#define PROBES 32

/* Probing is worthwhile if it might save this many reads. */
#define MIN_SAVING (4 * PROBES)

/* We give up once the bound would leave this share of GAP's reads. */
#define MAX_SHARE_OF_READS 0.85

/*
 * A scan that reads more than this share of the pages leans on the kernel's
 * read-ahead, which stumbles over every page that a probe has left in its
 * cache.  It makes do with fewer probes.  The rows above its bound clump
 * less, too.
 */
#define DENSE_SCAN 0.2
#define DENSE_PROBES 6

/* A chain has about ln(pages) links, and 23 for the largest table. */
#define MAX_LINKS 128

typedef struct FastScan
{
	GapPageScan base;
	bool exact;
	BlockNumber first_nblocks;
	double probed_fraction; /* 0 until the table has been probed */
	uint32 probed_bound;
} FastScan;

typedef struct ProbeSource
{
	BlockNumber nblocks;
	int next;
	int count;
} ProbeSource;

static bool
worth_probing(double fraction, BlockNumber nblocks)
{
	double most_saved =
		gs_page_density(fraction, MaxHeapTuplesPerPage) - fraction;

	return nblocks * most_saved >= MIN_SAVING;
}

/*
 * Lists the pages that a reservoir of one would hold as the table grew to its
 * present length.  The last is uniform, and those before it are what the last
 * would be if the table ended earlier.
 */
static int
probe_chain(int probe, BlockNumber nblocks, BlockNumber *chain)
{
	double page = 0;
	int links = 0;
	GsRng rng;

	gs_rng_init(&rng, probe);
	do
	{
		chain[links] = (BlockNumber) page;
		page = (chain[links++] + 1.0) / gs_rng_uniform(&rng);
	} while (page < nblocks && links < MAX_LINKS);
	return links;
}

static bool
next_probe(void *arg, GsPageVisit *visit)
{
	ProbeSource *source = arg;
	BlockNumber chain[MAX_LINKS];

	if (source->next >= source->count)
		return false;
	visit->first_slot = FirstOffsetNumber;
	visit->page =
		chain[probe_chain(source->next++, source->nblocks, chain) - 1];
	return true;
}

/* The last visible slot on the last page of the chain that has one, or 0. */
static int
run_probe(GapHeapReader *reader, int probe, BlockNumber nblocks)
{
	BlockNumber chain[MAX_LINKS];
	int links = probe_chain(probe, nblocks, chain);
	OffsetNumber offset = InvalidOffsetNumber;

	while (offset == InvalidOffsetNumber && links > 0)
	{
		offset = gap_heap_open_page(reader, chain[--links]);
		while (offset != InvalidOffsetNumber &&
			   !gap_heap_is_visible(reader, offset))
			offset--;
		gap_heap_unlock_page(reader);
	}
	return offset;
}

static int
compare_ints(const void *left, const void *right)
{
	return *(const int *) left - *(const int *) right;
}

/* Some pages that were not probed may be a little fuller. */
static int
add_margin(int *found, int probes, int fullest)
{
	int margin = fullest / 8;

	/* With all the probes made, pages that agree are evidence against that. */
	if (probes == PROBES)
	{
		qsort(found, PROBES, sizeof(int), compare_ints);
		margin = Min(margin, fullest - found[PROBES / 4]);
	}
	return Min(fullest + margin, MaxHeapTuplesPerPage);
}

static uint32
probe_bound(SampleScanState *node, double fraction, BlockNumber nblocks)
{
	GapScan *scan = node->tsm_state;
	Relation rel = node->ss.ss_currentRelation;
	ProbeSource source = {nblocks, 0, PROBES};
	double most_read =
		MAX_SHARE_OF_READS * gs_page_density(fraction, MaxHeapTuplesPerPage);
	double density = 0;
	GapHeapReader reader;
	GsPageVisit visit;
	int found[PROBES];
	int probes = 0;
	int fullest = 0;

	gap_heap_begin(&reader, rel, node->ss.ps.state->es_snapshot,
				   &scan->lookahead);
	gap_lookahead_start(&scan->lookahead, rel, nblocks, 0, next_probe,
						&source);
	while (probes < source.count && density < most_read)
	{
		gap_lookahead_next(&scan->lookahead, &visit);
		found[probes] = run_probe(&reader, probes, nblocks);
		fullest = Max(fullest, found[probes]);
		probes++;

		density = gs_page_density(fraction, fullest);
		if (density > DENSE_SCAN)
			source.count = DENSE_PROBES;
	}
	gap_heap_end(&reader);

	if (density >= most_read || fullest == 0)
		return MaxHeapTuplesPerPage;
	return add_margin(found, probes, fullest);
}

static uint32
choose_bound(SampleScanState *node, BlockNumber nblocks)
{
	FastScan *scan = node->tsm_state;
	GapSharedScan *shared = scan->base.shared;
	uint32 settled = shared != NULL ? pg_atomic_read_u32(&shared->bound) : 0;
	uint32 bound = MaxHeapTuplesPerPage;
	double fraction = scan->base.fraction;

	if (settled != 0)
		return settled;
	if (worth_probing(fraction, nblocks))
	{
		if (scan->probed_fraction != fraction)
			scan->probed_bound = probe_bound(node, fraction, nblocks);
		scan->probed_fraction = fraction;
		bound = scan->probed_bound;
	}
	if (shared != NULL &&
		!pg_atomic_compare_exchange_u32(&shared->bound, &settled, bound))
		return settled;
	return bound;
}

static void
estimate(PlannerInfo *root, RelOptInfo *rel, List *args, BlockNumber *pages,
		 double *tuples)
{
	double fraction = gap_estimate_fraction(root, args, 0);
	bool probing =
		!gap_plans_on_bounds(root, rel) && worth_probing(fraction, rel->pages);
	double slots = gap_sampled_slots(root, rel);

	if (probing)
		slots = Min(slots, Max(1, rel->tuples / rel->pages));
	gap_page_scan_estimate(rel, fraction, slots, pages, tuples);
	if (probing)
		*pages = Min(*pages + PROBES, rel->pages);
}

/* With an index we are GAP, even in a transaction that may not use it. */
static void
init(SampleScanState *node)
{
	FastScan *scan = node->tsm_state;

	gap_page_scan_init(node);
	scan->exact = scan->base.base.repeatable == NULL &&
				  gap_has_valid_index(node->ss.ss_currentRelation);
}

static void
begin(SampleScanState *node)
{
	gap_page_scan_begin(node, MaxHeapTuplesPerPage);
}

static BlockNumber
next_block(SampleScanState *node, BlockNumber nblocks)
{
	FastScan *scan = node->tsm_state;

	if (unlikely(!scan->base.started) && !scan->exact)
	{
		/* Rescans keep the first length, and with it the first decision. */
		if (scan->first_nblocks == 0)
			scan->first_nblocks = nblocks;
		gs_page_design_bound(&scan->base.stream.design, scan->base.fraction,
							 choose_bound(node, scan->first_nblocks));
	}
	return gap_page_scan_next_block(node, nblocks);
}

PG_FUNCTION_INFO_V1(gap_fast_handler);
Datum
gap_fast_handler(PG_FUNCTION_ARGS)
{
	static const GapMethod method = {
		.domain = "gap_fraction",
		.state_size = sizeof(FastScan),
		.probes = true,
		.uses_bounds = true,
		.scheme = GS_SCHEME_CLUMPS,
		.estimate = estimate,
		.init = init,
		.begin = begin,
		.next_block = next_block,
		.next_tuple = gap_page_scan_next_tuple,
	};

	return gap_method_handler(fcinfo, &method);
}
