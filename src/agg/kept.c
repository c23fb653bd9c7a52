/*
 * kept.c
 *		Copies, frees and returns a reservoir's values.
 */
#include "postgres.h"

#include "access/tupmacs.h"
#include "catalog/pg_type.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "agg/group.h"
#include "agg/kept.h"

#ifndef MaxArraySize
#define MaxArraySize ((Size) (MaxAllocSize / sizeof(Datum)))
#endif

#define INITIAL_SLOTS 8

static void
look_up_type(GapKept *kept)
{
	get_typlenbyvalalign(kept->element_type, &kept->typlen, &kept->typbyval,
						 &kept->typalign);
	if (kept->arrays)
	{
		kept->typlen = -1;
		kept->typbyval = false;
	}
}

void
gap_kept_init(GapKept *kept, MemoryContext context, Oid element_type,
			  bool arrays)
{
	memset(kept, 0, sizeof(*kept));
	kept->context = context;
	kept->element_type = element_type;
	kept->arrays = arrays;
	look_up_type(kept);
}

Oid
gap_kept_argument_type(FunctionCallInfo fcinfo, int position)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, position);

	/* The statistics views have such columns. */
	if (type == ANYARRAYOID)
		ereport(
			ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("cannot sample values of type anyarray"),
			errdetail("Their elements can have another type in each row."),
			errhint(
				"Cast them to a real array type, as in value::text::text[]."));
	return type;
}

void
gap_kept_init_for(GapKept *kept, MemoryContext context, Oid type)
{
	Oid element_type = get_element_type(type);

	if (OidIsValid(element_type))
		gap_kept_init(kept, context, element_type, true);
	else
		gap_kept_init(kept, context, type, false);
}

void
gap_kept_set_arrays(GapKept *kept, bool arrays)
{
	if (kept->arrays == arrays)
		return;
	if (kept->size > 0)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("cannot merge samples of different dimensionality"));
	kept->arrays = arrays;
	look_up_type(kept);
}

void
gap_kept_refuse_null_array(void)
{
	ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
			errmsg("cannot accumulate null arrays"),
			errhint("Leave them out with FILTER, or sample ROW(value)."));
}

/* Adds a value's share of the result to the totals, or takes it away. */
static void
account(GapKept *kept, Datum value, bool isnull, int sign)
{
	int64 items = 1;
	Size bytes = 0;
	bool has_nulls = isnull;

	if (kept->arrays)
	{
		ArrayType *array = (ArrayType *) DatumGetPointer(value);

		items = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
		bytes = ARR_SIZE(array) - ARR_DATA_OFFSET(array);
		has_nulls = ARR_HASNULL(array);
	}
	else if (!isnull)
	{
		bytes = att_addlength_datum(0, kept->typlen, value);
		bytes = att_align_nominal(bytes, kept->typalign);
	}
	kept->result_items += sign * items;
	kept->result_bytes += sign * (int64) bytes;
	kept->with_nulls += sign * has_nulls;
}

/* The bytes that come before the result's elements. */
static int64
header_size(const GapKept *kept, int dimensions)
{
	if (kept->with_nulls > 0)
		return (int64) ARR_OVERHEAD_WITHNULLS(dimensions, kept->result_items);
	return (int64) ARR_OVERHEAD_NONULLS(dimensions);
}

static void
report_too_large(void)
{
	ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg("the sample is too large for an array"),
			errdetail("An array holds at most %zu elements and %zu bytes.",
					  (Size) MaxArraySize, (Size) MaxAllocSize),
			errhint("Use a smaller k, or sample a key and join to it."));
}

static void
store(GapKept *kept, int64 slot, Datum value, bool isnull)
{
	int dimensions = 1;

	if (!isnull && !kept->typbyval)
	{
		Pointer flat = DatumGetPointer(value);
		MemoryContext caller;

		/* Detoasting may leak, so it is done in the caller's context. */
		if (kept->typlen == -1)
			flat = (Pointer) PG_DETOAST_DATUM(value);
		caller = MemoryContextSwitchTo(kept->context);
		kept->values[slot] =
			datumCopy(PointerGetDatum(flat), false, kept->typlen);
		MemoryContextSwitchTo(caller);
		if (flat != DatumGetPointer(value))
			pfree(flat);
	}
	else
		kept->values[slot] = isnull ? (Datum) 0 : value;
	kept->nulls[slot] = isnull;

	account(kept, kept->values[slot], isnull, 1);
	if (kept->arrays)
		dimensions +=
			ARR_NDIM((ArrayType *) DatumGetPointer(kept->values[slot]));
	if (kept->result_items > (int64) MaxArraySize ||
		kept->result_bytes + header_size(kept, dimensions) >
			(int64) MaxAllocSize)
		report_too_large();
}

static void
release(GapKept *kept, int64 slot)
{
	account(kept, kept->values[slot], kept->nulls[slot], -1);
	if (!kept->nulls[slot] && !kept->typbyval)
		pfree(DatumGetPointer(kept->values[slot]));
}

static void
grow(GapKept *kept)
{
	Size slots = Min((Size) kept->allocated * 2, MaxArraySize);

	if (kept->allocated == 0)
	{
		slots = INITIAL_SLOTS;
		kept->values =
			MemoryContextAlloc(kept->context, slots * sizeof(Datum));
		kept->nulls = MemoryContextAlloc(kept->context, slots * sizeof(bool));
	}
	else if (slots > (Size) kept->allocated)
	{
		kept->values = repalloc(kept->values, slots * sizeof(Datum));
		kept->nulls = repalloc(kept->nulls, slots * sizeof(bool));
	}
	else
		report_too_large();
	kept->allocated = (int32) slots;
}

void
gap_kept_insert(GapKept *kept, int64 slot, Datum value, bool isnull)
{
	Assert(slot >= 0 && slot <= kept->size);
	if (kept->size == kept->allocated)
		grow(kept);
	if (slot < kept->size)
	{
		kept->values[kept->size] = kept->values[slot];
		kept->nulls[kept->size] = kept->nulls[slot];
	}
	kept->size++;
	store(kept, slot, value, isnull);
}

void
gap_kept_replace(GapKept *kept, int64 slot, Datum value, bool isnull)
{
	Assert(slot >= 0 && slot < kept->size);
	release(kept, slot);
	store(kept, slot, value, isnull);
}

void
gap_kept_truncate(GapKept *kept, int64 size)
{
	Assert(size >= 0 && size <= kept->size);
	while (kept->size > size)
	{
		CHECK_FOR_INTERRUPTS();
		release(kept, --kept->size);
	}
}

/* array_agg's rules, in its words. */
static void
check_shape(const ArrayType *array, const ArrayType *first)
{
	if (ARR_NDIM(first) == 0)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("cannot accumulate empty arrays"));
	if (ARR_NDIM(first) >= MAXDIM)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("number of array dimensions (%d) exceeds the maximum "
					   "allowed (%d)",
					   ARR_NDIM(first) + 1, MAXDIM));

	/* The lower bounds follow the lengths. */
	if (ARR_NDIM(array) != ARR_NDIM(first) ||
		memcmp(ARR_DIMS(array), ARR_DIMS(first),
			   2 * sizeof(int) * ARR_NDIM(first)) != 0)
		ereport(
			ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
			errmsg("cannot accumulate arrays of different dimensionality"));
}

/*
 * array_agg's builder doubles its buffer, and so fails at half the size that
 * an array can have.  We know the size beforehand.
 */
static Datum
stack_arrays(const GapKept *kept, const Datum *values)
{
	ArrayType *first = (ArrayType *) DatumGetPointer(values[0]);
	int inner = ARR_NDIM(first);
	int items = ArrayGetNItems(inner, ARR_DIMS(first));
	int64 header = header_size(kept, inner + 1);
	ArrayType *result;
	char *data;

	for (int i = 0; i < kept->size; i++)
		check_shape((ArrayType *) DatumGetPointer(values[i]), first);

	result = palloc0(header + kept->result_bytes);
	SET_VARSIZE(result, header + kept->result_bytes);
	result->ndim = inner + 1;
	result->dataoffset = kept->with_nulls > 0 ? (int32) header : 0;
	result->elemtype = kept->element_type;
	ARR_DIMS(result)[0] = kept->size;
	ARR_LBOUND(result)[0] = 1;
	memcpy(ARR_DIMS(result) + 1, ARR_DIMS(first), inner * sizeof(int));
	memcpy(ARR_LBOUND(result) + 1, ARR_LBOUND(first), inner * sizeof(int));

	data = ARR_DATA_PTR(result);
	for (int i = 0; i < kept->size; i++)
	{
		ArrayType *array = (ArrayType *) DatumGetPointer(values[i]);
		Size bytes = ARR_SIZE(array) - ARR_DATA_OFFSET(array);

		CHECK_FOR_INTERRUPTS();
		memcpy(data, ARR_DATA_PTR(array), bytes);
		data += bytes;
		if (ARR_HASNULL(result))
			array_bitmap_copy(ARR_NULLBITMAP(result), i * items,
							  ARR_NULLBITMAP(array), 0, items);
	}
	return PointerGetDatum(result);
}

Datum
gap_kept_to_array(const GapKept *kept, Datum *values, bool *nulls)
{
	int length = kept->size;
	int lower_bound = 1;

	if (length == 0)
		return PointerGetDatum(construct_empty_array(kept->element_type));
	if (!kept->arrays)
		return PointerGetDatum(construct_md_array(
			values, nulls, 1, &length, &lower_bound, kept->element_type,
			kept->typlen, kept->typbyval, kept->typalign));
	return stack_arrays(kept, values);
}

void
gap_kept_serialize(const GapKept *kept, StringInfo buffer)
{
	pq_sendint32(buffer, kept->element_type);
	pq_sendbyte(buffer, kept->arrays);
	pq_sendint32(buffer, kept->size);
	for (int i = 0; i < kept->size; i++)
	{
		Size length = datumEstimateSpace(kept->values[i], kept->nulls[i],
										 kept->typbyval, kept->typlen);
		char *end;

		CHECK_FOR_INTERRUPTS();
		gap_reserve_serialized(buffer, length);
		end = buffer->data + buffer->len;
		datumSerialize(kept->values[i], kept->nulls[i], kept->typbyval,
					   kept->typlen, &end);
		buffer->len += (int) length;
	}
}

void
gap_kept_deserialize(GapKept *kept, StringInfo buffer)
{
	Oid element_type = pq_getmsgint(buffer, 4);
	bool arrays = pq_getmsgbyte(buffer);
	int size = (int) pq_getmsgint(buffer, 4);
	char *cursor = buffer->data + buffer->cursor;

	gap_kept_init(kept, CurrentMemoryContext, element_type, arrays);
	for (int i = 0; i < size; i++)
	{
		bool isnull;
		Datum value = datumRestore(&cursor, &isnull);

		CHECK_FOR_INTERRUPTS();
		gap_kept_insert(kept, i, value, isnull);
		if (!isnull && !kept->typbyval)
			pfree(DatumGetPointer(value));
	}
	buffer->cursor = (int) (cursor - buffer->data);
}
