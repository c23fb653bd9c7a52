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

	BlockNumber nblocks;
	GsPageStream pages;
} GapPageStream;

/* The design, next_page and bounds must be set. */
extern void gap_page_stream_start(GapPageStream *stream, BlockNumber nblocks);

/* About what share of the pages it visits. */
extern double gap_page_stream_density(const GapPageStream *stream,
									  double fraction);

/* A GapPageSource. */
extern bool gap_page_stream_next(void *stream, GsPageVisit *visit);

#endif /* GAP_PAGE_SOURCE_H */
