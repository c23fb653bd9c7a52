/*
 * buckets.c
 *		bucket_sample, bucket_draw and weighted_choice: samples from an array
 *		of sizes or weights, which return the array's own subscripts.
 */
#include "postgres.h"

#include "access/htup_details.h"

#include "core/alias.h"
#include "core/bucket_tree.h"
#include "core/bucket_walk.h"
#include "func/set_function.h"
#include "func/vector.h"

/* The data of a (bucket integer, item bigint) tuple, as a heap lays it out. */
typedef struct BucketRow
{
	int32 bucket;
	int64 item;
} BucketRow;

typedef struct BucketSample
{
	GsBucketWalk walk;
	int lower_bound;
	HeapTuple row; /* the result, overwritten by each call */
} BucketSample;

typedef struct BucketDraw
{
	GsBucketTree tree;
	int lower_bound;
	int64 draws_left;
} BucketDraw;

typedef struct WeightedChoice
{
	GsAlias table;
	int lower_bound;
	int64 draws_left;
} WeightedChoice;

/*
 * Forming or even allocating every row would cost more than drawing it.  One
 * row serves, as a result has to last only until the next call.
 */
static HeapTuple
form_row(FunctionCallInfo fcinfo)
{
	Datum values[2] = {Int32GetDatum(0), Int64GetDatum(0)};
	bool nulls[2] = {false, false};
	TupleDesc row_type;
	HeapTuple row;

	if (get_call_result_type(fcinfo, NULL, &row_type) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	row = heap_form_tuple(BlessTupleDesc(row_type), values, nulls);
	if (row->t_len != row->t_data->t_hoff + sizeof(BucketRow))
		elog(ERROR, "unexpected layout of the result row");
	return row;
}

static void *
start_bucket_sample(FunctionCallInfo fcinfo, MemoryContext context)
{
	static const GapMethodName methods[] = {
		{"D", GS_SEQUENTIAL_D},
		{"geometric", GS_SEQUENTIAL_GEOMETRIC},
		{NULL, 0}};
	GapVector sizes = gap_read_sizes(PG_GETARG_DATUM(0));
	int64 count = gap_count_argument(fcinfo, 1, "k");
	int method = gap_parse_method(PG_GETARG_TEXT_PP(3), methods);
	MemoryContext caller = MemoryContextSwitchTo(context);
	BucketSample *sample = palloc(sizeof(BucketSample));
	int64_t *starts = MemoryContextAllocHuge(
		context, (sizes.length + GS_WALK_STRIDE) * sizeof(int64_t));

	sample->row = form_row(fcinfo);
	MemoryContextSwitchTo(caller);

	sample->lower_bound = sizes.lower_bound;
	gs_bucket_walk_init(
		&sample->walk, starts, sizes.elements, sizes.length, count, method,
		gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_SEQUENTIAL));
	return sample;
}

static bool
next_in_bucket_sample(void *state, Datum *row)
{
	BucketSample *sample = state;
	int64 item = gs_bucket_walk_next(&sample->walk);
	BucketRow *data = (BucketRow *) GETSTRUCT(sample->row);

	if (item == 0)
		return false;
	data->bucket = sample->lower_bound + (int) sample->walk.bucket;
	data->item = item;
	*row = PointerGetDatum(sample->row->t_data);
	return true;
}

PG_FUNCTION_INFO_V1(bucket_sample);
Datum
bucket_sample(PG_FUNCTION_ARGS)
{
	return gap_return_set(fcinfo, start_bucket_sample, next_in_bucket_sample);
}

static void *
start_bucket_draw(FunctionCallInfo fcinfo, MemoryContext context)
{
	GapVector sizes = gap_read_sizes(PG_GETARG_DATUM(0));
	int64 count = gap_count_argument(fcinfo, 1, "k");
	BucketDraw *draw = MemoryContextAlloc(context, sizeof(BucketDraw));
	int64_t *sums = MemoryContextAllocHuge(
		context, gs_bucket_tree_width(sizes.length) * sizeof(int64_t));

	gs_bucket_tree_init(
		&draw->tree, sums, sizes.elements, sizes.length,
		gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_BUCKET_DRAW));
	draw->lower_bound = sizes.lower_bound;
	draw->draws_left = Min(count, draw->tree.remaining);
	return draw;
}

static bool
next_in_bucket_draw(void *state, Datum *row)
{
	BucketDraw *draw = state;

	if (draw->draws_left-- == 0)
		return false;
	*row = Int32GetDatum(draw->lower_bound +
						 (int) gs_bucket_tree_next(&draw->tree));
	return true;
}

PG_FUNCTION_INFO_V1(bucket_draw);
Datum
bucket_draw(PG_FUNCTION_ARGS)
{
	return gap_return_set(fcinfo, start_bucket_draw, next_in_bucket_draw);
}

static void *
start_weighted_choice(FunctionCallInfo fcinfo, MemoryContext context)
{
	GapVector weights = gap_read_weights(PG_GETARG_DATUM(0));
	int64 count = gap_count_argument(fcinfo, 1, "k");
	WeightedChoice *choice = MemoryContextAlloc(context, sizeof(*choice));
	GsAliasColumn *columns = MemoryContextAllocHuge(
		context, weights.length * sizeof(GsAliasColumn));

	gs_alias_init(
		&choice->table, columns, weights.elements, weights.length,
		gap_seed_key(fcinfo, GAP_SEED_POSITION, GAP_FOR_WEIGHTED_CHOICE));
	choice->lower_bound = weights.lower_bound;
	choice->draws_left = choice->table.size > 0 ? count : 0;
	return choice;
}

static bool
next_in_weighted_choice(void *state, Datum *row)
{
	WeightedChoice *choice = state;

	if (choice->draws_left-- == 0)
		return false;
	*row = Int32GetDatum(choice->lower_bound + gs_alias_next(&choice->table));
	return true;
}

PG_FUNCTION_INFO_V1(weighted_choice);
Datum
weighted_choice(PG_FUNCTION_ARGS)
{
	return gap_return_set(fcinfo, start_weighted_choice,
						  next_in_weighted_choice);
}
