/*
 * stats.c
 *		A hash table of counts, with at most gapsample.stats_max entries.
 *
 * Adding or removing an entry takes the table's lock exclusively.  Reading or
 * changing an entry's counts takes that lock shared, and the entry's spinlock.
 * When the table is full, the entry that has gone longest unused is removed.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lwlock.h"
#include "storage/proc.h"
#include "storage/shmem.h"
#include "storage/spin.h"
#include "utils/hsearch.h"
#include "utils/timestamp.h"

#include "common/compat.h"
#include "common/settings.h"
#include "common/stats.h"

#define LOCK_NAME "gapsample"

typedef struct Entry
{
	GapStatsRow row; /* begins with the key */
	TimestampTz last_used;
	slock_t mutex;
} Entry;

/* What the workers of one query have to tell their leader. */
typedef struct Letter
{
	uint32 query; /* the hash of its text */
	GapFallBack fall_back;
} Letter;

/* A leader can start a second parallel query, in a function of the first. */
typedef struct Mailbox
{
	Letter outer;
	Letter inner;
	slock_t mutex;
} Mailbox;

/* NULL unless the library is in shared_preload_libraries. */
static HTAB *table;
static LWLock *table_lock;
static Mailbox *mailboxes; /* one for each backend */

void
gap_stats_request_memory(void)
{
	RequestAddinShmemSpace(
		add_size(mul_size(MaxBackends, sizeof(Mailbox)),
				 hash_estimate_size(gapsample_stats_max, sizeof(Entry))));
	RequestNamedLWLockTranche(LOCK_NAME, 1);
}

void
gap_stats_attach(void)
{
	HASHCTL layout = {.keysize = sizeof(GapStatsKey),
					  .entrysize = sizeof(Entry)};
	bool found;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	mailboxes = ShmemInitStruct(
		"gapsample workers", mul_size(MaxBackends, sizeof(Mailbox)), &found);
	for (int i = 0; !found && i < MaxBackends; i++)
	{
		mailboxes[i].outer = mailboxes[i].inner = (Letter){0};
		SpinLockInit(&mailboxes[i].mutex);
	}
	table = gap_shared_hash("gapsample stats", gapsample_stats_max, &layout,
							HASH_ELEM | HASH_BLOBS);
	table_lock = &GetNamedLWLockTranche(LOCK_NAME)->lock;
	LWLockRelease(AddinShmemInitLock);
}

bool
gap_stats_are_kept(void)
{
	return table != NULL;
}

static void
remove_longest_unused(void)
{
	HASH_SEQ_STATUS scan;
	Entry *oldest = NULL;
	Entry *entry;

	hash_seq_init(&scan, table);
	while ((entry = hash_seq_search(&scan)) != NULL)
		if (oldest == NULL || entry->last_used < oldest->last_used)
			oldest = entry;
	if (oldest != NULL)
		hash_search(table, &oldest->row.key, HASH_REMOVE, NULL);
}

/* Another backend may have made it while we waited for the exclusive lock. */
static Entry *
find_or_make_entry(const GapStatsKey *key)
{
	Entry *entry = hash_search(table, key, HASH_FIND, NULL);

	if (entry != NULL)
		return entry;
	if (hash_get_num_entries(table) >= gapsample_stats_max)
		remove_longest_unused();
	entry = hash_search(table, key, HASH_ENTER, NULL);
	entry->row.counts = (GapCounts){.last_reason = GAP_OK};
	entry->last_used = 0;
	SpinLockInit(&entry->mutex);
	return entry;
}

void
gap_stats_add(const GapStatsKey *key, const GapCounts *counts)
{
	TimestampTz now = GetCurrentTimestamp();
	GapCounts *total;
	Entry *entry;

	LWLockAcquire(table_lock, LW_SHARED);
	entry = hash_search(table, key, HASH_FIND, NULL);
	if (entry == NULL)
	{
		LWLockRelease(table_lock);
		LWLockAcquire(table_lock, LW_EXCLUSIVE);
		entry = find_or_make_entry(key);
	}

	total = &entry->row.counts;
	SpinLockAcquire(&entry->mutex);
	total->skipped += counts->skipped;
	total->fell_back += counts->fell_back;
	total->declined += counts->declined;
	total->pages += counts->pages;
	total->wasted_pages += counts->wasted_pages;
	if (counts->last_reason != GAP_OK)
		total->last_reason = counts->last_reason;
	entry->last_used = Max(entry->last_used, now);
	SpinLockRelease(&entry->mutex);
	LWLockRelease(table_lock);
}

void
gap_stats_reset(void)
{
	HASH_SEQ_STATUS scan;
	Entry *entry;

	LWLockAcquire(table_lock, LW_EXCLUSIVE);
	hash_seq_init(&scan, table);
	while ((entry = hash_seq_search(&scan)) != NULL)
		hash_search(table, &entry->row.key, HASH_REMOVE, NULL);
	LWLockRelease(table_lock);
}

GapStatsRow *
gap_stats_rows(int *count)
{
	HASH_SEQ_STATUS scan;
	GapStatsRow *rows;
	Entry *entry;

	*count = 0;
	LWLockAcquire(table_lock, LW_SHARED);
	rows = palloc(mul_size(hash_get_num_entries(table), sizeof(GapStatsRow)));
	hash_seq_init(&scan, table);
	while ((entry = hash_seq_search(&scan)) != NULL)
	{
		SpinLockAcquire(&entry->mutex);
		rows[(*count)++] = entry->row;
		SpinLockRelease(&entry->mutex);
	}
	LWLockRelease(table_lock);
	return rows;
}

static Mailbox *
mailbox_of(const PGPROC *backend)
{
	ptrdiff_t number = backend - ProcGlobal->allProcs;

	Assert(number >= 0 && number < MaxBackends);
	return &mailboxes[number];
}

static uint32
hash_of_text(const char *text)
{
	return hash_bytes((const unsigned char *) text, (int) strlen(text));
}

/* Replaces the calling leader's letter, and returns the old one. */
static Letter
exchange_letter(Letter letter)
{
	Mailbox *mailbox = mailbox_of(MyProc);
	Letter *place = IsInParallelMode() ? &mailbox->inner : &mailbox->outer;
	Letter old;

	SpinLockAcquire(&mailbox->mutex);
	old = *place;
	*place = letter;
	SpinLockRelease(&mailbox->mutex);
	return old;
}

void
gap_stats_await_workers(const char *query_text)
{
	exchange_letter((Letter){.query = hash_of_text(query_text)});
}

void
gap_stats_post_to_leader(const char *query_text, GapFallBack fall_back)
{
	Mailbox *mailbox = mailbox_of(MyProc->lockGroupLeader);
	uint32 query = hash_of_text(query_text);

	SpinLockAcquire(&mailbox->mutex);
	if (mailbox->outer.query == query)
		gap_add_fall_back(&mailbox->outer.fall_back, fall_back);
	if (mailbox->inner.query == query)
		gap_add_fall_back(&mailbox->inner.fall_back, fall_back);
	SpinLockRelease(&mailbox->mutex);
}

GapFallBack
gap_stats_take_from_workers(void)
{
	return exchange_letter((Letter){0}).fall_back;
}
