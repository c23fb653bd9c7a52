/*
 * spool.c
 *		Stores each tuple as its HeapTupleData, and then its data.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "storage/buffile.h"
#include "utils/memutils.h"

#include "scan/store/spool.h"

#define FIRST_SIZE (2 * BLCKSZ)

/*
 * The buffer has the bytes from "start" on, and the file those before.  Once a
 * file is being read, it has them all, and the buffer is a window on it.
 */
struct GapSpool
{
	MemoryContext context;
	Size memory_limit;
	BufFile *file;
	int64 length;

	char *buffer;
	Size allocated;
	int64 start; /* the place of the buffer's first byte */
	Size filled;
	bool reading;
};

#define MAX_RECORD (HEAPTUPLESIZE + MAXALIGN(MaxHeapTupleSize))

GapSpool *
gap_spool_create(MemoryContext context, Size memory_limit)
{
	GapSpool *spool = MemoryContextAllocZero(context, sizeof(GapSpool));

	spool->context = context;
	spool->memory_limit = memory_limit;
	spool->allocated = FIRST_SIZE;
	spool->buffer = MemoryContextAlloc(context, FIRST_SIZE);
	return spool;
}

void
gap_spool_destroy(GapSpool *spool)
{
	if (spool == NULL)
		return;
	if (spool->file != NULL)
		BufFileClose(spool->file);
	pfree(spool->buffer);
	pfree(spool);
}

int64
gap_spool_end(const GapSpool *spool)
{
	return spool->length;
}

static void
flush_buffer(GapSpool *spool)
{
	MemoryContext caller = MemoryContextSwitchTo(spool->context);

	if (spool->file == NULL)
		spool->file = BufFileCreateTemp(false);
	BufFileWrite(spool->file, spool->buffer, spool->filled);
	spool->start += (int64) spool->filled;
	spool->filled = 0;
	MemoryContextSwitchTo(caller);
}

void
gap_spool_add(GapSpool *spool, const HeapTupleData *tuple)
{
	Size size = HEAPTUPLESIZE + MAXALIGN(tuple->t_len);
	char *record;

	Assert(!spool->reading);
	if (spool->filled + size > spool->allocated)
	{
		if (2 * spool->allocated > spool->memory_limit)
			flush_buffer(spool);
		else
		{
			spool->allocated *= 2;
			spool->buffer = repalloc_huge(spool->buffer, spool->allocated);
		}
	}

	/* The padding goes to the file too. */
	record = spool->buffer + spool->filled;
	memset(record + size - MAXIMUM_ALIGNOF, 0, MAXIMUM_ALIGNOF);
	memset(record, 0, HEAPTUPLESIZE);
	((HeapTuple) record)->t_len = tuple->t_len;
	((HeapTuple) record)->t_self = tuple->t_self;
	((HeapTuple) record)->t_tableOid = tuple->t_tableOid;
	memcpy(record + HEAPTUPLESIZE, tuple->t_data, tuple->t_len);
	spool->filled += size;
	spool->length += (int64) size;
}

static void
move_window(GapSpool *spool, int64 place)
{
	Size size = Min(spool->length - place, 8 * FIRST_SIZE);

	size = Min(size, spool->allocated);
	if (BufFileSeek(spool->file, 0, place, SEEK_SET) != 0 ||
		BufFileRead(spool->file, spool->buffer, size) != size)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not read the sample's temporary file"));
	spool->start = place;
	spool->filled = size;
}

void
gap_spool_read(GapSpool *spool, int64 *place, HeapTuple tuple)
{
	int64 needed = Min(*place + (int64) MAX_RECORD, spool->length);
	char *record;

	Assert(*place < spool->length);
	if (!spool->reading && spool->file != NULL)
		flush_buffer(spool);
	spool->reading = true;
	if (*place < spool->start || needed > spool->start + (int64) spool->filled)
		move_window(spool, *place);

	record = spool->buffer + (*place - spool->start);
	*tuple = *(HeapTuple) record;
	tuple->t_data = (HeapTupleHeader) (record + HEAPTUPLESIZE);
	*place += (int64) (HEAPTUPLESIZE + MAXALIGN(tuple->t_len));
}
