/*
 * fingerprint.c
 *		Hashes values as stored, or expanded where the planner says so.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/htup_details.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "common/compat.h"
#include "core/rng.h"
#include "scan/store/fingerprint.h"

static uint64 hash_contents(uint64 hash, Form_pg_attribute type, Datum value,
							bool expand);

void
gap_fingerprinter_init(GapFingerprinter *printer, GapIdentity identity)
{
	printer->identity = identity;
	printer->scratch = AllocSetContextCreate(
		CurrentMemoryContext, "gapsample fingerprints", ALLOCSET_SMALL_SIZES);
}

static inline uint64
add_bytes(uint64 hash, const void *bytes, Size length)
{
	return hash_bytes_extended(bytes, (int) length, hash);
}

/* The bytes of a Datum beyond its type's length may hold anything. */
static inline uint64
hash_fixed(uint64 hash, Form_pg_attribute type, Datum value)
{
	if (!type->attbyval)
		return add_bytes(hash, DatumGetPointer(value), type->attlen);
	return gs_key(hash, (uint64) value << (64 - 8 * type->attlen));
}

static inline bool
is_record(Form_pg_attribute type)
{
	/* Every composite type is aligned like a double; few other types are. */
	return type->attlen == -1 && type->attalign == TYPALIGN_DOUBLE &&
		   type_is_rowtype(type->atttypid);
}

/* A row value's header may differ from one reading to the next. */
static uint64
hash_record(uint64 hash, Datum value, bool expand)
{
	HeapTupleHeader header = DatumGetHeapTupleHeader(value);
	TupleDesc type = lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(header),
											HeapTupleHeaderGetTypMod(header));
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header),
						   .t_data = header};
	Datum *values = palloc(type->natts * sizeof(Datum));
	bool *nulls = palloc(type->natts * sizeof(bool));

	check_stack_depth();
	heap_deform_tuple(&tuple, type, values, nulls);
	for (int i = 0; i < type->natts; i++)
		hash = nulls[i] || TupleDescAttr(type, i)->attisdropped
				   ? gs_scramble(hash + 1)
				   : hash_contents(hash, TupleDescAttr(type, i), values[i],
								   expand);
	ReleaseTupleDesc(type);
	return hash;
}

static uint64
hash_contents(uint64 hash, Form_pg_attribute type, Datum value, bool expand)
{
	struct varlena *bytes = (struct varlena *) DatumGetPointer(value);

	if (type->attlen > 0)
		return hash_fixed(hash, type, value);
	if (type->attlen == -2)
		return add_bytes(hash, bytes, strlen(DatumGetCString(value)));
	if (!expand && VARATT_IS_EXTERNAL_ONDISK(bytes))
		return add_bytes(hash, bytes, VARSIZE_EXTERNAL(bytes));
	if (is_record(type))
		return hash_record(hash, value, expand);
	if (expand || VARATT_IS_EXTERNAL(bytes))
		bytes = pg_detoast_datum_packed(bytes);
	return add_bytes(hash, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
}

uint64
gap_coarse_print(const GapFingerprinter *printer, TupleTableSlot *row)
{
	uint64 hash = 0;
	ListCell *cell;

	foreach(cell, printer->identity.columns)
	{
		Form_pg_attribute type =
			TupleDescAttr(row->tts_tupleDescriptor, lfirst_int(cell));
		bool isnull;
		Datum value = slot_getattr(row, lfirst_int(cell) + 1, &isnull);

		if (isnull)
			hash = gs_scramble(hash + 1);
		else if (type->attlen > 0)
			hash = hash_fixed(hash, type, value);

		/* The length of a row value depends on the forms of its fields. */
		else if (type->attlen == -1 && type->attalign != TYPALIGN_DOUBLE)
			hash = gs_key(hash, toast_raw_datum_size(value));
	}
	return hash;
}

uint64
gap_fine_print(const GapFingerprinter *printer, TupleTableSlot *row)
{
	MemoryContext caller = MemoryContextSwitchTo(printer->scratch);
	uint64 hash = 0;
	ListCell *cell;

	foreach(cell, printer->identity.columns)
	{
		Form_pg_attribute type =
			TupleDescAttr(row->tts_tupleDescriptor, lfirst_int(cell));
		bool isnull;
		Datum value = slot_getattr(row, lfirst_int(cell) + 1, &isnull);

		if (!isnull && type->attlen < 0)
			hash = hash_contents(
				hash, type, value,
				list_member_int(printer->identity.expanded, lfirst_int(cell)));
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(printer->scratch);
	return hash;
}
