/*
 * timescale.c
 *		Asks TimescaleDB for a hypertable's compressed chunks.
 *
 * Such a chunk looks like an empty heap table.  We use the documented view, as
 * the catalog behind it changes between versions.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "common/timescale.h"

#define COMPRESSED_CHUNK                                                      \
	"SELECT chunk_name FROM timescaledb_information.chunks "                  \
	"WHERE is_compressed AND (hypertable_schema OPERATOR(pg_catalog.=) $1 "   \
	"AND hypertable_name OPERATOR(pg_catalog.=) $2 "                          \
	"OR chunk_schema OPERATOR(pg_catalog.=) $1 "                              \
	"AND chunk_name OPERATOR(pg_catalog.=) $2)"

/* Anyone could make a view of this name, and have us run it for another. */
bool
gap_timescale_is_installed(void)
{
	Oid schema = get_namespace_oid("timescaledb_information", true);
	HeapTuple view = SearchSysCache2(RELNAMENSP, CStringGetDatum("chunks"),
									 ObjectIdGetDatum(schema));
	bool genuine;

	if (!HeapTupleIsValid(view))
		return false;
	genuine = superuser_arg(((Form_pg_class) GETSTRUCT(view))->relowner);
	ReleaseSysCache(view);
	return genuine;
}

void
gap_check_uncompressed(Oid relid)
{
	Oid types[] = {TEXTOID, TEXTOID};
	Datum names[lengthof(types)];

	if (!gap_timescale_is_installed())
		return;
	names[0] =
		CStringGetTextDatum(get_namespace_name(get_rel_namespace(relid)));
	names[1] = CStringGetTextDatum(get_rel_name(relid));

	SPI_connect();
	if (SPI_execute_with_args(COMPRESSED_CHUNK, lengthof(types), types, names,
							  NULL, true, 1) != SPI_OK_SELECT)
		elog(ERROR, "could not execute \"%s\"", COMPRESSED_CHUNK);
	if (SPI_processed > 0)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot sample table \"%s\" by its pages",
					   get_rel_name(relid)),
				errdetail("The sample is drawn from every chunk, and \"%s\" "
						  "is compressed.",
						  SPI_getvalue(SPI_tuptable->vals[0],
									   SPI_tuptable->tupdesc, 1)),
				errhint("Use ORDER BY random() LIMIT n, or WHERE "
						"gap_filter(fraction), instead."));
	SPI_finish();
}
