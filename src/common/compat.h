/*
 * compat.h
 *		Differences between PostgreSQL's versions that concern every layer.
 *
 * plan/util/compat.h and scan/heap/compat.h have those of the planner and the
 * executor.  The Makefile refuses a version that we do not know.
 */
#ifndef GAP_COMMON_COMPAT_H
#define GAP_COMMON_COMPAT_H

#include "access/amapi.h"
#include "executor/execdesc.h"
#include "executor/instrument.h"
#include "executor/tuptable.h"
#include "storage/bufmgr.h"
#include "storage/shmem.h"
#include "utils/guc_tables.h"
#include "utils/syscache.h"

#if PG_VERSION_NUM >= 160000
#include "nodes/queryjumble.h"
#include "utils/guc_hooks.h"
#include "varatt.h"
#else
#include "commands/variable.h"
#include "utils/queryjumble.h"
#endif

/* How a callback is told which catalog cache has changed. */
#if PG_VERSION_NUM >= 190000
typedef SysCacheIdentifier GapCacheId;
#else
typedef int GapCacheId;
#endif

/* NULL if there is no such setting. */
static inline struct config_generic *
gap_find_setting(const char *name)
{
#if PG_VERSION_NUM >= 160000
	return find_option(name, false, true, ERROR);
#else
	struct config_generic **settings = get_guc_variables();

	for (int i = 0; i < GetNumConfigOptions(); i++)
		if (strcmp(settings[i]->name, name) == 0)
			return settings[i];
	return NULL;
#endif
}

/* The setting must be of type real. */
static inline struct config_real *
gap_real_setting(struct config_generic *setting)
{
#if PG_VERSION_NUM >= 190000
	return &setting->_real;
#else
	StaticAssertStmt(offsetof(struct config_real, gen) == 0,
					 "a real setting must start with the generic part");
	return (struct config_real *) setting;
#endif
}

/* An update of a column that only such an index names can be HOT. */
static inline void
gap_declare_summarizing(IndexAmRoutine *routine pg_attribute_unused())
{
#if PG_VERSION_NUM >= 160000
	routine->amsummarizing = true;
#endif
}

/* What the handler of an index access method is to return. */
static inline IndexAmRoutine *
gap_hand_over_routine(IndexAmRoutine *routine)
{
#if PG_VERSION_NUM >= 190000
	return routine;
#else
	/* The caller frees it. */
	return memcpy(palloc(sizeof(*routine)), routine, sizeof(*routine));
#endif
}

static inline HTAB *
gap_shared_hash(const char *name, int entries, HASHCTL *layout, int flags)
{
#if PG_VERSION_NUM >= 190000
	return ShmemInitHash(name, entries, layout, flags);
#else
	return ShmemInitHash(name, entries, entries, layout, flags);
#endif
}

/*
 * To have the executor add up what a query uses, call the first before
 * ExecutorStart and the second after it.  Other extensions read the same
 * totals, and expect all of them.
 */
static inline void
gap_ask_for_totals(QueryDesc *query pg_attribute_unused())
{
#if PG_VERSION_NUM >= 190000
	query->query_instr_options |= INSTRUMENT_ALL;
#endif
}

static inline void
gap_allocate_totals(QueryDesc *query pg_attribute_unused())
{
#if PG_VERSION_NUM < 190000
	MemoryContext caller = MemoryContextSwitchTo(query->estate->es_query_cxt);

	if (query->totaltime == NULL)
		query->totaltime = InstrAlloc(1, INSTRUMENT_ALL, false);
	MemoryContextSwitchTo(caller);
#endif
}

static inline const BufferUsage *
gap_total_buffer_usage(const QueryDesc *query)
{
#if PG_VERSION_NUM >= 190000
	return &query->query_instr->bufusage;
#else
	return &query->totaltime->bufusage;
#endif
}

#endif /* GAP_COMMON_COMPAT_H */
