/*
 * hash.c
 *		gap_hash(key, seed): a fraction that depends on nothing else.
 *
 * A key has the same bytes whatever its integer type, the database's encoding
 * or the processor.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/uuid.h"

#include "common/arguments.h"
#include "core/hash.h"

static inline Datum
hash_number(FunctionCallInfo fcinfo, int64 key)
{
	PG_RETURN_FLOAT8(gs_hash_fraction(
		gs_hash_number((uint64) key, (uint64) PG_GETARG_INT64(1))));
}

static Datum
hash_bytes_of(FunctionCallInfo fcinfo, const void *bytes, Size length)
{
	PG_RETURN_FLOAT8(gs_hash_fraction(
		gs_hash_bytes(bytes, length, (uint64) PG_GETARG_INT64(1))));
}

PG_FUNCTION_INFO_V1(gap_hash_int2);
Datum
gap_hash_int2(PG_FUNCTION_ARGS)
{
	return hash_number(fcinfo, PG_GETARG_INT16(0));
}

PG_FUNCTION_INFO_V1(gap_hash_int4);
Datum
gap_hash_int4(PG_FUNCTION_ARGS)
{
	return hash_number(fcinfo, PG_GETARG_INT32(0));
}

PG_FUNCTION_INFO_V1(gap_hash_int8);
Datum
gap_hash_int8(PG_FUNCTION_ARGS)
{
	return hash_number(fcinfo, PG_GETARG_INT64(0));
}

PG_FUNCTION_INFO_V1(gap_hash_uuid);
Datum
gap_hash_uuid(PG_FUNCTION_ARGS)
{
	return hash_bytes_of(fcinfo, PG_GETARG_UUID_P(0)->data, UUID_LEN);
}

PG_FUNCTION_INFO_V1(gap_hash_bytea);
Datum
gap_hash_bytea(PG_FUNCTION_ARGS)
{
	bytea *key = PG_GETARG_BYTEA_PP(0);

	return hash_bytes_of(fcinfo, VARDATA_ANY(key), VARSIZE_ANY_EXHDR(key));
}

PG_FUNCTION_INFO_V1(gap_hash_text);
Datum
gap_hash_text(PG_FUNCTION_ARGS)
{
	text *key = PG_GETARG_TEXT_PP(0);
	const char *bytes = VARDATA_ANY(key);
	int length = (int) VARSIZE_ANY_EXHDR(key);

	/* A SQL_ASCII database does not say what its bytes mean, so they stay. */
	if (GetDatabaseEncoding() != PG_SQL_ASCII)
	{
		const char *converted = pg_server_to_any(bytes, length, PG_UTF8);

		if (converted != bytes)
			return hash_bytes_of(fcinfo, converted, strlen(converted));
	}
	return hash_bytes_of(fcinfo, bytes, length);
}
