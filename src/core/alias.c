/*
 * alias.c
 *		Builds the alias table in linear time and no extra memory.
 */
#include "core/alias.h"

/* Gives each positive weight a column, with shares that average 1. */
static int32_t
fill_columns(GsAliasColumn *columns, const double *weights, int32_t count)
{
	double largest = 0;
	double total = 0;
	int32_t size = 0;

	for (int32_t i = 0; i < count; i++)
		largest = weights[i] > largest ? weights[i] : largest;

	/* Dividing by the largest first keeps the total finite. */
	for (int32_t i = 0; i < count; i++)
	{
		gs_poll((uint64_t) i);
		if (weights[i] > 0)
		{
			columns[size] = (GsAliasColumn){weights[i] / largest, i, i};
			total += columns[size++].share;
		}
	}
	for (int32_t i = 0; i < size; i++)
	{
		gs_poll((uint64_t) i);
		columns[i].share *= size / total;
	}
	return size;
}

void
gs_alias_init(GsAlias *table, GsAliasColumn *columns, const double *weights,
			  int32_t count, uint64_t key)
{
	int32_t size = fill_columns(columns, weights, count);
	int32_t donor = 0;

	gs_rng_init(&table->rng, key);
	table->columns = columns;
	table->size = size;

	/*
	 * Top up each short column from the first that is not short.  If that
	 * leaves the donor short and the sweep has passed it, it is next in turn.
	 * A column left without a donor is short by rounding only, and remains its
	 * own alias.
	 */
	for (int32_t sweep = 0; sweep < size; sweep++)
	{
		int32_t taker = sweep;

		gs_poll((uint64_t) sweep);
		while (taker <= sweep && columns[taker].share < 1)
		{
			while (donor < size && columns[donor].share < 1)
				gs_poll((uint64_t) donor++);
			if (donor == size)
				return;
			columns[taker].alias = columns[donor].owner;
			columns[donor].share -= 1 - columns[taker].share;
			taker = donor;
		}
	}
}
