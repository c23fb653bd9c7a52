/*
 * relation_key.c
 *		A number that tells a partition or child table from its siblings.
 *
 * All members of a tree get the same seed, and without this they would all
 * pick the same positions.  The number must survive a dump and restore, which
 * rules out OIDs, and must not change when a sibling is added or dropped.
 *
 * A partition is known by its bounds and those of its ancestors, so it can be
 * renamed too.  A child under plain inheritance has only its qualified name.
 *
 * Bounds are read in their stored form, as their text depends on settings such
 * as TimeZone.  Seeded results depend on everything in this file.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/partition.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "nodes/parsenodes.h"
#include "utils/builtins.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "core/rng.h"
#include "relation.h"

static uint64
mix_bytes(uint64 key, const char *bytes, Size length)
{
	for (Size i = 0; i < length; i++)
		key = gs_key(key, (unsigned char) bytes[i]);
	return gs_key(key, length);
}

static uint64
mix_string(uint64 key, const char *string)
{
	return mix_bytes(key, string, strlen(string));
}

static uint64
mix_name(uint64 key, Oid relid)
{
	key =
		mix_string(key, get_namespace_name_or_temp(get_rel_namespace(relid)));
	return mix_string(key, get_rel_name(relid));
}

/* One value of a bound of the partition relid. */
static uint64
mix_value(uint64 key, const Const *constant, Oid relid)
{
	Oid type = getBaseType(constant->consttype);
	Datum value = constant->constvalue;

	if (constant->constisnull)
		return mix_string(key, "null");
	if (type_is_enum(type))
		return mix_string(
			key, DatumGetCString(DirectFunctionCall1(enum_out, value)));

	/* Values of these kinds have OIDs inside them. */
	if (get_typtype(type) != TYPTYPE_BASE || type_is_array(type))
		return mix_name(key, relid);

	if (constant->constlen == -1)
	{
		const struct varlena *bytes = PG_DETOAST_DATUM_PACKED(value);

		return mix_bytes(key, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
	}
	if (constant->constlen == sizeof(int64) &&
		constant->constbyval == FLOAT8PASSBYVAL)
		return gs_key(key, (uint64) DatumGetInt64(value));
	if (constant->constbyval)
		return gs_key(key, DatumGetUInt32(value));
	return mix_bytes(key, DatumGetPointer(value), constant->constlen);
}

static PartitionBoundSpec *
read_bound(Oid relid)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	PartitionBoundSpec *bound;
	Datum stored;
	bool isnull;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for relation %u", relid);
	stored =
		SysCacheGetAttr(RELOID, tuple, Anum_pg_class_relpartbound, &isnull);
	bound = isnull ? NULL : stringToNode(TextDatumGetCString(stored));
	ReleaseSysCache(tuple);
	return bound;
}

static uint64
mix_bound(uint64 key, const PartitionBoundSpec *bound, Oid relid)
{
	uint64 listed = 0;
	ListCell *cell;

	if (bound->is_default)
		return mix_string(key, "default");
	if (bound->strategy == PARTITION_STRATEGY_HASH)
		return gs_key(gs_key(key, bound->modulus), bound->remainder);

	/* No two siblings have the same lower bound. */
	foreach(cell, bound->lowerdatums)
	{
		PartitionRangeDatum *datum = lfirst_node(PartitionRangeDatum, cell);

		if (datum->kind == PARTITION_RANGE_DATUM_VALUE)
			key = mix_value(key, castNode(Const, datum->value), relid);
		else if (datum->kind == PARTITION_RANGE_DATUM_MINVALUE)
			key = mix_string(key, "minvalue");
		else
			key = mix_string(key, "maxvalue");
	}

	/* A sum, since the order in which values are listed means nothing. */
	foreach(cell, bound->listdatums)
		listed += mix_value(0, lfirst_node(Const, cell), relid);
	return gs_key(key, listed);
}

uint64
gap_relation_key(Oid relid)
{
	PartitionBoundSpec *bound = read_bound(relid);
	uint64 key = 0;

	if (bound == NULL)
		return has_superclass(relid) ? mix_name(key, relid) : 0;

	while (bound != NULL)
	{
		key = mix_bound(key, bound, relid);
		relid = get_partition_parent(relid, true);
		bound = read_bound(relid);
	}
	return key;
}
