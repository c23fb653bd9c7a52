/*
 * sketch_unit.c
 *		gap_unit(tableoid, ctid, scheme, fraction): what a row was drawn in.
 *
 * A table is known by gap_relation_key() and not by its OID.  Then a seeded
 * margin survives a restore, and shards on different servers are told apart.
 */
#include "postgres.h"

#include "fmgr.h"
#include "storage/itemptr.h"
#include "utils/hsearch.h"

#include "common/arguments.h"
#include "common/relation.h"
#include "core/unit.h"

enum
{
	ARG_TABLE,
	ARG_CTID,
	ARG_SCHEME,
	ARG_FRACTION
};

typedef struct TableKey
{
	Oid relid;
	uint64 key;
} TableKey;

/* Rows mostly come page by page, so we keep the last call and its result. */
typedef struct UnitCache
{
	HTAB *table_keys;
	TableKey table;
	BlockNumber page;
	int32 scheme; /* GS_SCHEME_NONE until there has been a call */
	double fraction;
	GsUnit unit;
} UnitCache;

static UnitCache *
create_cache(MemoryContext context)
{
	UnitCache *cache = MemoryContextAllocZero(context, sizeof(UnitCache));
	HASHCTL control = {.keysize = sizeof(Oid),
					   .entrysize = sizeof(TableKey),
					   .hcxt = context};

	cache->table_keys = hash_create("gap_unit tables", 16, &control,
									HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	return cache;
}

static TableKey
find_table(HTAB *table_keys, Oid relid)
{
	TableKey *entry = hash_search(table_keys, &relid, HASH_FIND, NULL);

	if (entry == NULL)
	{
		uint64 key = OidIsValid(relid) ? gap_relation_key(relid) : 0;

		entry = hash_search(table_keys, &relid, HASH_ENTER, NULL);
		entry->key = key;
	}
	return *entry;
}

static pg_noinline GsUnit
compute_unit(FunctionCallInfo fcinfo)
{
	UnitCache *cache = fcinfo->flinfo->fn_extra;
	ItemPointer ctid = (ItemPointer) PG_GETARG_POINTER(ARG_CTID);
	int32 scheme = PG_GETARG_INT32(ARG_SCHEME);
	double fraction = gap_check_fraction(PG_GETARG_FLOAT8(ARG_FRACTION),
										 ERRCODE_INVALID_PARAMETER_VALUE);

	if (scheme < GS_SCHEME_ROWS || scheme > GS_SCHEME_RUNS)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("unknown sampling scheme %d", scheme));
	if (cache == NULL)
		fcinfo->flinfo->fn_extra = cache =
			create_cache(fcinfo->flinfo->fn_mcxt);
	if (cache->table.relid != PG_GETARG_OID(ARG_TABLE))
		cache->table = find_table(cache->table_keys, PG_GETARG_OID(ARG_TABLE));

	cache->page = ItemPointerGetBlockNumberNoCheck(ctid);
	cache->scheme = scheme;
	cache->fraction = fraction;
	cache->unit =
		gs_unit((GsScheme) scheme, fraction, cache->table.key, cache->page,
				ItemPointerGetOffsetNumberNoCheck(ctid));
	return cache->unit;
}

PG_FUNCTION_INFO_V1(gap_unit);
Datum
gap_unit(PG_FUNCTION_ARGS)
{
	const UnitCache *cache = fcinfo->flinfo->fn_extra;
	ItemPointer ctid = (ItemPointer) PG_GETARG_POINTER(ARG_CTID);

	if (cache != NULL && cache->scheme > GS_SCHEME_ROWS &&
		cache->scheme == PG_GETARG_INT32(ARG_SCHEME) &&
		cache->fraction == PG_GETARG_FLOAT8(ARG_FRACTION) &&
		cache->table.relid == PG_GETARG_OID(ARG_TABLE) &&
		cache->page == ItemPointerGetBlockNumberNoCheck(ctid))
		PG_RETURN_INT64((int64) cache->unit);
	PG_RETURN_INT64((int64) compute_unit(fcinfo));
}
