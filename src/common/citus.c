/*
 * citus.c
 *		Reads pg_dist_partition and pg_dist_shard.
 *
 * Both are documented, and only a superuser could put others of their names in
 * pg_catalog.  Columns are found by name, as their positions are not promised.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_namespace.h"
#include "nodes/parsenodes.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "common/citus.h"
#include "common/compat.h"

#define NOT_DISTRIBUTED 'n' /* partmethod */
#define ONE_COPY 's'		/* repmodel */

/* How a worker's connections from the coordinator name themselves. */
#define INTERNAL_CONNECTION "citus_internal"

typedef struct Lookup
{
	const char *catalog;
	const char *index;
	const char *key;
	RegProcedure equals;
	const char *columns[3]; /* passed by value; NULL after the last */
} Lookup;

static const Lookup table_by_oid = {"pg_dist_partition",
									"pg_dist_partition_logical_relid_index",
									"logicalrelid",
									F_OIDEQ,
									{"partmethod", "repmodel"}};
static const Lookup shard_by_id = {"pg_dist_shard",
								   "pg_dist_shard_shardid_index",
								   "shardid",
								   F_INT8EQ,
								   {"logicalrelid"}};

/* Has gap_citus_is_installed() looked since pg_class last changed? */
static bool have_looked;

static Oid
catalog_oid(const char *name)
{
	return get_relname_relid(name, PG_CATALOG_NAMESPACE);
}

static AttrNumber
column_number(Relation catalog, const char *name)
{
	AttrNumber number = get_attnum(RelationGetRelid(catalog), name);

	if (number == InvalidAttrNumber)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("gapsample does not support this version of Citus"),
				errdetail("\"%s\" has no column \"%s\".",
						  RelationGetRelationName(catalog), name));
	return number;
}

/* Fills in the lookup's columns, which stay as they are if there is no row. */
static void
look_up(const Lookup *lookup, Datum key, Datum *values)
{
	Relation catalog =
		table_open(catalog_oid(lookup->catalog), AccessShareLock);
	Oid index = catalog_oid(lookup->index);
	ScanKeyData condition;
	SysScanDesc scan;
	HeapTuple row;
	bool isnull;

	ScanKeyInit(&condition, column_number(catalog, lookup->key),
				BTEqualStrategyNumber, lookup->equals, key);
	scan = systable_beginscan(catalog, index, OidIsValid(index), NULL, 1,
							  &condition);
	row = systable_getnext(scan);
	for (int i = 0; HeapTupleIsValid(row) && lookup->columns[i] != NULL; i++)
		values[i] =
			heap_getattr(row, column_number(catalog, lookup->columns[i]),
						 RelationGetDescr(catalog), &isnull);
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
}

static void
look_again(Datum argument pg_attribute_unused(),
		   GapCacheId cache pg_attribute_unused(),
		   uint32 hash pg_attribute_unused())
{
	have_looked = false;
}

/* Every query asks several times, so the answer is kept. */
bool
gap_citus_is_installed(void)
{
	static bool watching;
	static bool installed;

	if (likely(have_looked))
		return installed;
	if (!watching)
		CacheRegisterSyscacheCallback(RELNAMENSP, look_again, 0);
	watching = true;
	installed = OidIsValid(catalog_oid(shard_by_id.catalog)) &&
				OidIsValid(catalog_oid(table_by_oid.catalog));
	have_looked = true;
	return installed;
}

GapCitusTable
gap_citus_table(Oid relid)
{
	GapCitusTable table = {0};
	Datum row[2] = {0};
	char method;

	if (!gap_citus_is_installed())
		return table;
	look_up(&table_by_oid, ObjectIdGetDatum(relid), row);
	method = DatumGetChar(row[0]);
	table.managed = method != '\0';
	table.distributed = table.managed && method != NOT_DISTRIBUTED;
	table.replicated = table.managed && DatumGetChar(row[1]) != ONE_COPY;
	return table;
}

/* A shard is named for its table, an underscore and its id. */
static int64
id_in_name(const char *name)
{
	const char *suffix = strrchr(name, '_');

	if (suffix == NULL ||
		strspn(suffix + 1, "0123456789") != strlen(suffix + 1))
		return 0;
	return strtoi64(suffix + 1, NULL, 10);
}

/* A name that would be too long is cut short, and ends in a hash. */
static bool
is_named_for(const char *shard, const char *table)
{
	Size stem = strrchr(shard, '_') - shard;

	if (stem == strlen(table) && strncmp(shard, table, stem) == 0)
		return true;
	return strlen(table) + strlen(shard + stem) >= NAMEDATALEN &&
		   strncmp(shard, table, NAMEDATALEN / 2) == 0;
}

uint64
gap_citus_shard(Oid relid)
{
	const char *name = gap_citus_is_installed() ? get_rel_name(relid) : NULL;
	int64 shard = name != NULL ? id_in_name(name) : 0;
	Datum row = ObjectIdGetDatum(InvalidOid);
	Oid table;

	if (shard == 0)
		return 0;
	look_up(&shard_by_id, Int64GetDatum(shard), &row);
	table = DatumGetObjectId(row);

	/* A worker may have been told to do without the metadata. */
	if (!OidIsValid(table))
		return strncmp(application_name, INTERNAL_CONNECTION,
					   strlen(INTERNAL_CONNECTION)) == 0
				   ? shard
				   : 0;

	if (get_rel_namespace(table) != get_rel_namespace(relid) ||
		!is_named_for(name, get_rel_name(table)) ||
		!gap_citus_table(table).distributed)
		return 0;
	return shard;
}

uint64
gap_citus_first_shard(List *rtable)
{
	ListCell *cell;

	foreach(cell, rtable)
	{
		RangeTblEntry *rte = lfirst_node(RangeTblEntry, cell);
		uint64 shard =
			rte->rtekind == RTE_RELATION ? gap_citus_shard(rte->relid) : 0;

		if (shard != 0)
			return shard;
	}
	return 0;
}
