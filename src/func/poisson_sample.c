/*
 * poisson_sample.c
 *		poisson_sample(NULL::tbl, rate, seed): each row, a Poisson number of
 *		times.
 *
 * This cannot be a TABLESAMPLE method, because the planner trusts unique
 * indexes and would join the duplicates wrongly.  Instead we run a GAP scan
 * for the rows that are present at all, and repeat each a zero-truncated
 * number of times.  As that scan is an ordinary query, partitions, privileges
 * and row security take care of themselves.
 *
 * A row's count is keyed by its address, like its presence, so it does not
 * depend on the order of the scan or on which other rows are visible.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "core/poisson.h"
#include "func/set_function.h"
#include "common/citus.h"
#include "common/relation.h"
#include "common/timescale.h"

/* A shard's OID means nothing here, and need not differ between servers. */
#define SHARD_KEY                                                             \
	"pg_catalog.hashtextextended("                                            \
	"t.tableoid::pg_catalog.regclass::pg_catalog.text, 0)"

/* The query returns these, and then the table's columns. */
enum
{
	COLUMN_MEMBER,
	COLUMN_CTID,
	SYSTEM_COLUMNS
};

typedef struct Repeater
{
	DestReceiver receiver;
	ReturnSetInfo *result;
	GsCopies copies;
	uint64 key;
	bool sharded;
	Oid member;		   /* the table that the last row came from */
	uint64 member_key; /* and the key for its rows */
	Datum *values;
	bool *nulls;
	MemoryContext row_context;
} Repeater;

static int64
count_copies(Repeater *repeater, TupleTableSlot *slot)
{
	Datum member = slot->tts_values[COLUMN_MEMBER];
	ItemPointer ctid =
		(ItemPointer) DatumGetPointer(slot->tts_values[COLUMN_CTID]);
	uint64 page_key;

	if (repeater->sharded)
		repeater->member_key = gs_key(repeater->key, DatumGetUInt64(member));
	else if (DatumGetObjectId(member) != repeater->member)
	{
		repeater->member = DatumGetObjectId(member);
		repeater->member_key =
			gs_key(repeater->key, gap_relation_key(repeater->member));
	}
	page_key = gs_key(repeater->member_key, ItemPointerGetBlockNumber(ctid));
	return gs_copies_next(&repeater->copies,
						  gs_key(page_key, ItemPointerGetOffsetNumber(ctid)));
}

static bool
receive_row(TupleTableSlot *slot, DestReceiver *receiver)
{
	Repeater *repeater = (Repeater *) receiver;
	TupleDesc row_type = repeater->result->setDesc;
	MemoryContext caller = MemoryContextSwitchTo(repeater->row_context);
	int column = SYSTEM_COLUMNS;

	slot_getallattrs(slot);

	/* The row type has holes where columns were dropped; the query has not. */
	for (int i = 0; i < row_type->natts; i++)
	{
		repeater->nulls[i] = true;
		if (TupleDescAttr(row_type, i)->attisdropped)
			continue;
		repeater->values[i] = slot->tts_values[column];
		repeater->nulls[i] = slot->tts_isnull[column++];
	}

	for (int64 count = count_copies(repeater, slot); count > 0; count--)
	{
		CHECK_FOR_INTERRUPTS();
		tuplestore_putvalues(repeater->result->setResult, row_type,
							 repeater->values, repeater->nulls);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(repeater->row_context);
	return true;
}

/* The caller's row type dates from before we locked the table. */
static void
check_columns(DestReceiver *receiver, int operation pg_attribute_unused(),
			  TupleDesc returned)
{
	TupleDesc row_type = ((Repeater *) receiver)->result->setDesc;
	int column = SYSTEM_COLUMNS;
	bool same = true;

	for (int i = 0; same && i < row_type->natts; i++)
		if (!TupleDescAttr(row_type, i)->attisdropped)
			same = column < returned->natts &&
				   TupleDescAttr(returned, column++)->atttypid ==
					   TupleDescAttr(row_type, i)->atttypid;
	if (!same || column != returned->natts)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("the table's columns changed while poisson_sample was "
					   "starting"));
}

static void
do_nothing(DestReceiver *receiver pg_attribute_unused())
{
}

static Oid
lock_table_argument(FunctionCallInfo fcinfo)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, 0);
	Oid relid = get_typ_typrelid(type);

	if (OidIsValid(relid))
		LockRelationOid(relid, AccessShareLock);
	if (!gap_is_table(relid))
		ereport(
			ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
			errmsg("the first argument of poisson_sample must have the row "
				   "type of a table or materialized view, not %s",
				   format_type_be(type)),
			errhint("Call it as SELECT * FROM "
					"poisson_sample(NULL::my_table, 1.0)."));
	return relid;
}

/*
 * GAP is in the same schema as this function, wherever that is.  Without
 * REPEATABLE, it can use the table's index.
 */
static char *
build_query(FunctionCallInfo fcinfo, Oid relid, bool sharded)
{
	Oid our_schema = get_func_namespace(fcinfo->flinfo->fn_oid);

	return psprintf(
		"SELECT %s, t.ctid, t.* FROM %s AS t TABLESAMPLE %s ($1)%s",
		sharded ? SHARD_KEY : "t.tableoid",
		quote_qualified_identifier(
			get_namespace_name(get_rel_namespace(relid)), get_rel_name(relid)),
		quote_qualified_identifier(get_namespace_name(our_schema), "gap"),
		gap_has_seed(fcinfo, GAP_SEED_POSITION) ? " REPEATABLE ($2)" : "");
}

static void
run_query(const char *query, Repeater *repeater)
{
	double values[] = {gs_poisson_presence(repeater->copies.rate),
					   (double) (repeater->key >> 11)};
	ParamListInfo params = makeParamList(lengthof(values));

	/* Being read-only, it shares the snapshot of the query that called us. */
	SPIExecuteOptions options = {
		.params = params, .read_only = true, .dest = &repeater->receiver};

	for (Size i = 0; i < lengthof(values); i++)
		params->params[i] =
			(ParamExternData){.value = Float8GetDatum(values[i]),
							  .pflags = PARAM_FLAG_CONST,
							  .ptype = FLOAT8OID};
	SPI_connect();
	if (SPI_execute_extended(query, &options) < 0)
		elog(ERROR, "could not execute \"%s\"", query);
	SPI_finish();
}

PG_FUNCTION_INFO_V1(poisson_sample);
Datum
poisson_sample(PG_FUNCTION_ARGS)
{
	Oid relid = lock_table_argument(fcinfo);
	Repeater repeater = {.receiver = {receive_row, check_columns, do_nothing,
									  do_nothing, DestTuplestore},
						 .result = (ReturnSetInfo *) fcinfo->resultinfo};

	InitMaterializedSRF(fcinfo, 0);
	if (PG_ARGISNULL(1))
		return (Datum) 0;

	gs_copies_init(&repeater.copies, gap_check_rate(PG_GETARG_FLOAT8(1)));
	repeater.key =
		gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_POISSON_SAMPLE);
	repeater.values = palloc0(repeater.result->setDesc->natts * sizeof(Datum));
	repeater.nulls = palloc(repeater.result->setDesc->natts * sizeof(bool));
	repeater.row_context = AllocSetContextCreate(
		CurrentMemoryContext, "poisson_sample row", ALLOCSET_SMALL_SIZES);

	gap_check_uncompressed(relid);
	repeater.sharded = gap_citus_table(relid).managed;
	run_query(build_query(fcinfo, relid, repeater.sharded), &repeater);
	MemoryContextDelete(repeater.row_context);
	return (Datum) 0;
}
