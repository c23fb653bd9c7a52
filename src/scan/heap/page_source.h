/*
 * page_source.h
 *		The pages of one table that this process is to visit.
 */
#ifndef GAP_PAGE_SOURCE_H
#define GAP_PAGE_SOURCE_H

#include "port/atomics.h"
#include "storage/block.h"

#include "core/page_stream.h"
#include "index/bounds.h"
#include "scan/heap/page_set.h"

/* If a scan would visit more of the pages than this, it ignores the index. */
#define GAP_MAX_DENSITY_FOR_BOUNDS 0.95

typedef struct GapPageStream
{
	GsPageDesign design;

	/* The first page that no process has claimed, or NULL if we are alone. */
	pg_atomic_uint64 *next_page;

	/*
	 * If this is set, a chosen slot stands for the row whose root it is, and
	 * a page is passed over if its chosen slots are all above its bound.
	 */
	GapBounds *bounds;

	/* If this is set, only its pages are visited. */
	const GapPageSet *filter;

	BlockNumber nblocks;
	GsPageStream pages;
} GapPageStream;

/* The fields above nblocks must be set. */
extern void gap_page_stream_start(GapPageStream *stream, BlockNumber nblocks);

/*
 * Sets the stream's bounds to these, which may be NULL, unless they would save
 * too little.  Returns about what share of the pages it will then visit.
 */
extern double gap_page_stream_choose_bounds(GapPageStream *stream,
											GapBounds *bounds, double fraction,
											BlockNumber nblocks);

/* A GapPageSource. */
extern bool gap_page_stream_next(void *stream, GsPageVisit *visit);

#endif /* GAP_PAGE_SOURCE_H */
