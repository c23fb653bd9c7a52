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

typedef struct KnownTables
{
	TableKey last;
	HTAB *all;
} KnownTables;

static pg_noinline uint64
find_table_key(FmgrInfo *function, Oid relid)
{
	KnownTables *known = function->fn_extra;
	TableKey *entry;

	if (known == NULL)
	{
		HASHCTL control = {.keysize = sizeof(Oid),
						   .entrysize = sizeof(TableKey),
						   .hcxt = function->fn_mcxt};

		known = MemoryContextAlloc(function->fn_mcxt, sizeof(KnownTables));
		known->all = hash_create("gap_unit tables", 16, &control,
								 HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}
	entry = hash_search(known->all, &relid, HASH_FIND, NULL);
	if (entry == NULL)
	{
		uint64 key = OidIsValid(relid) ? gap_relation_key(relid) : 0;

		entry = hash_search(known->all, &relid, HASH_ENTER, NULL);
		entry->key = key;
	}
	known->last = *entry;
	function->fn_extra = known;
	return entry->key;
}

PG_FUNCTION_INFO_V1(gap_unit);
Datum
gap_unit(PG_FUNCTION_ARGS)
{
	const KnownTables *known = fcinfo->flinfo->fn_extra;
	Oid relid = PG_GETARG_OID(ARG_TABLE);
	ItemPointer ctid = (ItemPointer) PG_GETARG_POINTER(ARG_CTID);
	int32 scheme = PG_GETARG_INT32(ARG_SCHEME);
	double fraction = gap_check_fraction(PG_GETARG_FLOAT8(ARG_FRACTION),
										 ERRCODE_INVALID_PARAMETER_VALUE);
	uint64 key = likely(known != NULL && known->last.relid == relid)
					 ? known->last.key
					 : find_table_key(fcinfo->flinfo, relid);

	if (unlikely(scheme < GS_SCHEME_ROWS || scheme > GS_SCHEME_RUNS))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("unknown sampling scheme %d", scheme));
	PG_RETURN_INT64((int64) gs_unit((GsScheme) scheme, fraction, key,
									ItemPointerGetBlockNumberNoCheck(ctid),
									ItemPointerGetOffsetNumberNoCheck(ctid)));
}
