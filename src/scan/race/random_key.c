/*
 * random_key.c
 *		Converts between a row's key and its place.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "port/pg_bswap.h"

#include "common/arguments.h"
#include "common/random_seed.h"
#include "scan/race/at_hand.h"
#include "scan/race/random_key.h"
#include "scan/store/rows.h"

List *
gap_scale_operands(CustomScanState *node, const GapScaleSteps *steps)
{
	List *all = ((CustomScan *) node->ss.ps.plan)->custom_exprs;

	return ExecInitExprList(
		list_copy_tail(all, list_length(all) - steps->count), &node->ss.ps);
}

GsScale
gap_evaluate_scale(CustomScanState *node, const GapScaleSteps *steps,
				   List *operands)
{
	GsScale scale = GS_IDENTITY;

	for (int i = 0; i < steps->count; i++)
	{
		bool isnull;
		Datum operand;

		if (!gap_is_at_hand(&node->ss.ps, list_nth(operands, i)))
			return GS_NO_SCALE;
		operand = ExecEvalExprSwitchContext(
			list_nth(operands, i), node->ss.ps.ps_ExprContext, &isnull);
		if (isnull)
			return GS_NO_SCALE;
		scale =
			gs_scale_further(scale, steps->steps[i], DatumGetFloat8(operand));
	}
	return scale;
}

void
gap_key_init(GapKey *key, const GapKeySpec *spec, CustomScanState *node)
{
	*key = (GapKey){.spec = *spec,
					.node = node,
					.operands = gap_scale_operands(node, &spec->scale)};
	gs_rng_init(&key->rng, gap_fresh_key());
}

bool
gap_key_start(GapKey *key)
{
	key->scale =
		gap_evaluate_scale(key->node, &key->spec.scale, key->operands);
	return gs_scale_is_linear(key->scale);
}

bool
gap_key_is_seeded(const GapKey *key)
{
	return key->spec.kind == GAP_KEY_RANDOM && gap_random_is_seeded();
}

/* A uuid sorts by its bytes, of which the first six are all random. */
static double
uuid_as_number(const pg_uuid_t *uuid)
{
	uint64 word;

	memcpy(&word, uuid->data, sizeof(word));
	return (double) (pg_ntoh64(word) >> 16) * 0x1p-48;
}

double
gap_key_place(GapKey *key, TupleTableSlot *row)
{
	bool isnull;
	Datum value;

	Assert(key->spec.kind != GAP_KEY_NONE && gs_scale_is_linear(key->scale));
	if (key->spec.kind == GAP_KEY_OURS)
		return gap_key_draw_place(key);
	value = slot_getattr(row, key->spec.column + 1, &isnull);
	Assert(!isnull);
	return gs_scale_place(key->scale, key->spec.descending,
						  key->spec.kind == GAP_KEY_UUID
							  ? uuid_as_number(DatumGetUUIDP(value))
							  : DatumGetFloat8(value));
}

TupleTableSlot *
gap_key_row_at(GapKey *key, TupleTableSlot *row, double place)
{
	TupleTableSlot *slot = gap_row_as_is(key->node->ss.ss_ScanTupleSlot, row);
	double value = gs_scale_at(key->scale, key->spec.descending, place);
	Datum datum = Float8GetDatum(value);

	if (key->spec.kind == GAP_KEY_NONE)
		return slot;
	if (key->spec.kind == GAP_KEY_UUID)
	{
		uint64 word = pg_hton64((uint64) (value * 0x1p64));

		memcpy(key->uuid.data, &word, sizeof(word));
		datum = UUIDPGetDatum(&key->uuid);
	}
	slot->tts_values[key->spec.column] = datum;
	slot->tts_isnull[key->spec.column] = false;
	return slot;
}
