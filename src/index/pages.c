/*
 * pages.c
 *		Formats, checks and adds the index's pages.
 */
#include "postgres.h"

#include "access/generic_xlog.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "index/pages.h"

static Size
contents_size(BlockNumber blockno)
{
	return blockno == GAP_META_BLOCK ? sizeof(GapMetaPage)
									 : sizeof(GapBoundPage);
}

static pg_crc32c
compute_checksum(const GapPageHead *head)
{
	pg_crc32c checksum;

	INIT_CRC32C(checksum);
	COMP_CRC32C(checksum, &head->blockno,
				contents_size(head->blockno) - offsetof(GapPageHead, blockno));
	FIN_CRC32C(checksum);
	return checksum;
}

void
gap_init_page(Page page, BlockNumber blockno)
{
	GapPageHead *head = (GapPageHead *) PageGetContents(page);

	PageInit(page, BLCKSZ, 0);
	head->magic = GAP_INDEX_MAGIC;
	head->version = GAP_INDEX_VERSION;
	head->blockno = blockno;

	/* WAL leaves out what lies between pd_lower and pd_upper. */
	((PageHeader) page)->pd_lower =
		(char *) head + contents_size(blockno) - (char *) page;
	gap_seal_page(page);
}

void
gap_seal_page(Page page)
{
	GapPageHead *head = (GapPageHead *) PageGetContents(page);

	head->checksum = compute_checksum(head);
}

static int
hint_reindex(Relation index)
{
	return errhint("Rebuild it with REINDEX INDEX %s.",
				   quote_identifier(RelationGetRelationName(index)));
}

static void
report_damage(Relation index, BlockNumber blockno)
{
	ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
			errmsg("block %u of index \"%s\" is damaged", blockno,
				   RelationGetRelationName(index)),
			hint_reindex(index));
}

/* For the damage that PostgreSQL finds before we see the page. */
static void
hint_at_read_error(void *index)
{
	if (geterrcode() == ERRCODE_DATA_CORRUPTED)
		hint_reindex(index);
}

Buffer
gap_read_page(Relation index, BlockNumber blockno, int mode)
{
	ErrorContextCallback context = {error_context_stack, hint_at_read_error,
									index};
	const GapPageHead *head;
	Buffer buffer;

	error_context_stack = &context;
	buffer = ReadBuffer(index, blockno);
	error_context_stack = context.previous;
	LockBuffer(buffer, mode);

	head = (GapPageHead *) PageGetContents(BufferGetPage(buffer));
	if (head->magic == GAP_INDEX_MAGIC && head->version != GAP_INDEX_VERSION)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("index \"%s\" has format version %u, but this "
					   "gapsample reads only version %d",
					   RelationGetRelationName(index), head->version,
					   GAP_INDEX_VERSION),
				hint_reindex(index));
	if (head->magic != GAP_INDEX_MAGIC || head->blockno != blockno)
		report_damage(index, blockno);
	return buffer;
}

void
gap_verify_page(Relation index, Buffer buffer)
{
	const GapPageHead *head =
		(GapPageHead *) PageGetContents(BufferGetPage(buffer));

	if (!EQ_CRC32C(head->checksum, compute_checksum(head)))
		report_damage(index, BufferGetBlockNumber(buffer));
}

BlockNumber
gap_last_block(Relation index)
{
	Buffer buffer = gap_read_page(index, GAP_META_BLOCK, BUFFER_LOCK_SHARE);
	BlockNumber last = gap_meta_page(BufferGetPage(buffer))->last_block;

	gap_verify_page(index, buffer);
	UnlockReleaseBuffer(buffer);
	return last;
}

/* The metapage's lock keeps others from extending the index meanwhile. */
static void
add_page(Relation index, Buffer meta_buffer)
{
	BlockNumber blockno =
		gap_meta_page(BufferGetPage(meta_buffer))->last_block + 1;
	BlockNumber length = RelationGetNumberOfBlocks(index);
	GenericXLogState *record;
	Buffer buffer;
	Page meta;

	if (length < blockno)
		report_damage(index, length);
	buffer = ReadBuffer(index, blockno < length ? blockno : P_NEW);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);

	record = GenericXLogStart(index);
	meta = GenericXLogRegisterBuffer(record, meta_buffer, 0);
	gap_init_page(
		GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE),
		blockno);
	gap_meta_page(meta)->last_block = blockno;
	gap_seal_page(meta);
	GenericXLogFinish(record);
	UnlockReleaseBuffer(buffer);
}

void
gap_extend_index(Relation index, BlockNumber blockno)
{
	bool done = false;

	while (!done)
	{
		Buffer buffer;

		CHECK_FOR_INTERRUPTS();
		buffer = gap_read_page(index, GAP_META_BLOCK, BUFFER_LOCK_EXCLUSIVE);
		gap_verify_page(index, buffer);
		if (gap_meta_page(BufferGetPage(buffer))->last_block < blockno)
			add_page(index, buffer);
		done = gap_meta_page(BufferGetPage(buffer))->last_block >= blockno;
		UnlockReleaseBuffer(buffer);
	}
}
