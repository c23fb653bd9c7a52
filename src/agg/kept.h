/*
 * kept.h
 *		The values in a reservoir.
 *
 * Each is a flat, detoasted copy, owned by this array and freed when it is
 * replaced.  The array grows with what it holds, not with k, and refuses a
 * value that would make the result too large to return.
 */
#ifndef GAP_KEPT_H
#define GAP_KEPT_H

#include "fmgr.h"
#include "lib/stringinfo.h"

typedef struct GapKept
{
	bool arrays; /* are the values arrays, which gain a dimension? */
	bool typbyval;
	char typalign;
	int16 typlen;
	Oid element_type; /* of the result */

	int32 size;
	int32 allocated;
	int64 result_items;
	int64 result_bytes;
	int32 with_nulls; /* values that give the result a bitmap of nulls */
	Datum *values;
	bool *nulls;
	MemoryContext context;
} GapKept;

extern void gap_kept_init(GapKept *kept, MemoryContext context,
						  Oid element_type, bool arrays);

/* The type of an argument of the transition function that is being called. */
extern Oid gap_kept_argument_type(FunctionCallInfo fcinfo, int position);

/* For values of this type, be it an array type or not. */
extern void gap_kept_init_for(GapKept *kept, MemoryContext context, Oid type);

/* Only an empty reservoir can change between plain values and arrays. */
extern void gap_kept_set_arrays(GapKept *kept, bool arrays);

extern void gap_kept_refuse_null_array(void);

/* Puts a value in the slot, whose holder (if any) moves to a new last slot. */
extern void gap_kept_insert(GapKept *kept, int64 slot, Datum value,
							bool isnull);
extern void gap_kept_replace(GapKept *kept, int64 slot, Datum value,
							 bool isnull);
extern void gap_kept_truncate(GapKept *kept, int64 size);

/* An array of kept->size values, which are kept's own in some order. */
extern Datum gap_kept_to_array(const GapKept *kept, Datum *values,
							   bool *nulls);

/* The form is fit only for passing between processes of one server. */
extern void gap_kept_serialize(const GapKept *kept, StringInfo buffer);
extern void gap_kept_deserialize(GapKept *kept, StringInfo buffer);

#endif /* GAP_KEPT_H */
