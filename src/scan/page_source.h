/*
 * page_source.h
 *		The pages of one table that this process is to visit.
 */
#ifndef GAP_PAGE_SOURCE_H
#define GAP_PAGE_SOURCE_H

#include "port/atomics.h"
#include "storage/block.h"

#include "core/page_stream.h"

typedef struct GapPageStream
{
	GsPageDesign design;

	/* The first page that no process has claimed, or NULL if we are alone. */
	pg_atomic_uint64 *next_page;

	BlockNumber nblocks;
	GsPageStream pages;
} GapPageStream;

/* The design and next_page must be set. */
extern void gap_page_stream_start(GapPageStream *stream, BlockNumber nblocks);

/* A GapPageSource. */
extern bool gap_page_stream_next(void *stream, GsPageVisit *visit);

#endif /* GAP_PAGE_SOURCE_H */
