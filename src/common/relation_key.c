/*
 * relation_key.c
 *		A number that tells a partition or child table from its siblings.
 *
 * All members of a tree get the same seed, and without this they would all
 * pick the same positions.  The number must survive a dump and restore, which
 * rules out OIDs, and must not change when a sibling is added or dropped.
 *
 * A partition is known by its bounds and those of its ancestors, so it can be
 * renamed too.  A child under plain inheritance has only its qualified name,
 * and a shard of a Citus table is known by its id.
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
#include "common/citus.h"
#include "common/relation.h"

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

	/* A sibling is not locked, and may have been dropped. */
	if (!HeapTupleIsValid(tuple))
		return NULL;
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

/* A bit for each column whose lower bound is MINVALUE or MAXVALUE. */
static uint64
keyword_positions(const PartitionBoundSpec *bound)
{
	uint64 positions = 0;
	ListCell *cell;

	foreach(cell, bound->lowerdatums)
		positions = positions << 1 |
					(lfirst_node(PartitionRangeDatum, cell)->value == NULL);
	return positions;
}

/*
 * NULL, MINVALUE and MAXVALUE are mixed in as words, which a value can spell.
 * Does this bound have such a value?
 */
static bool
spells_keyword(const PartitionBoundSpec *bound, Oid relid)
{
	ListCell *cell;

	foreach(cell, list_concat_copy(bound->lowerdatums, bound->listdatums))
	{
		Node *datum = lfirst(cell);
		uint64 word;

		if (IsA(datum, PartitionRangeDatum))
			datum = castNode(PartitionRangeDatum, datum)->value;
		if (datum == NULL || castNode(Const, datum)->constisnull)
			continue;
		word = mix_value(0, (Const *) datum, relid);
		if (word == mix_string(0, "null") ||
			word == mix_string(0, "minvalue") ||
			word == mix_string(0, "maxvalue"))
			return true;
	}
	return false;
}

/*
 * Seeded rows may change only where they were wrong.  So such a value is told
 * from the keyword only if a sibling would otherwise have the same key.
 */
static uint64
mix_distinct_bound(uint64 key, const PartitionBoundSpec *bound, Oid relid,
				   Oid parent)
{
	uint64 mixed = mix_bound(key, bound, relid);
	ListCell *cell;

	if (!spells_keyword(bound, relid))
		return mixed;
	foreach(cell, find_inheritance_children(parent, NoLock))
	{
		Oid sibling = lfirst_oid(cell);
		PartitionBoundSpec *other =
			sibling != relid ? read_bound(sibling) : NULL;

		if (other != NULL && mix_bound(key, other, sibling) == mixed)
			return gs_key(mixed, keyword_positions(bound) + 1);
	}
	return mixed;
}

uint64
gap_relation_key(Oid relid)
{
	PartitionBoundSpec *bound = read_bound(relid);
	uint64 key = gap_citus_shard(relid);

	/* Each partition of a distributed table has shards of its own. */
	if (key != 0)
		return gs_key(mix_string(0, "shard"), key);
	if (bound == NULL)
		return has_superclass(relid) ? mix_name(key, relid) : 0;

	while (bound != NULL)
	{
		Oid parent = get_partition_parent(relid, true);

		key = mix_distinct_bound(key, bound, relid, parent);
		relid = parent;
		bound = read_bound(relid);
	}
	return key;
}
