/*
 * A GsOrder gives items in the order of independent uniform keys, whatever
 * kinds of item it draws, and wherever it is stopped.
 */
#include "check.h"
#include "core/order.h"

#define ITEMS 5
#define TAKEN 3

/* The items lie in the first slots, and the others are empty. */
#define SLOTS 12

typedef enum Plan
{
	SLOTS_ALONE,
	LIST_ALONE,
	SLOTS_THEN_LIST, /* as when an index has been read to its end */
	BOTH_AT_ONCE,	 /* as when only some partitions have an index */
	THINNED_LIST,
	PLANS
} Plan;

typedef enum Flaw
{
	NO_FLAW,
	KEYS_FROM_ZERO, /* the fall-back's keys fill [0, 1) */
	START_AFRESH	/* it discards the items that were found */
} Flaw;

typedef struct Outcome
{
	int count;
	int items[ITEMS];
	double keys[ITEMS];
	unsigned found;
	double covered;
} Outcome;

static double law[MAX_CELLS];
static Plan plan;

static void
insert(Outcome *outcome, int item, double key)
{
	int place = outcome->count;

	if (item >= ITEMS || outcome->found >> item & 1)
		return;
	for (; place > 0 && outcome->keys[place - 1] > key; place--)
	{
		outcome->items[place] = outcome->items[place - 1];
		outcome->keys[place] = outcome->keys[place - 1];
	}
	outcome->items[place] = item;
	outcome->keys[place] = key;
	outcome->found |= 1U << item;
	outcome->count++;
}

/*
 * The items from "first_listed" on are listed, each with the chance "kept".
 * Item 0 is so costly that the race is broken off right after it.
 */
static void
draw(Outcome *outcome, GsRng *rng, int first_listed, double kept, int picks)
{
	int list[ITEMS] = {0};
	int listed = 0;
	GsOrder order;
	GsPick pick;

	for (int item = first_listed; item < ITEMS; item++)
		if (gs_rng_uniform(rng) < kept)
			list[listed++] = item;
	gs_order_init(&order, gs_rng_next(rng), outcome->covered,
				  first_listed > 0 ? SLOTS : 0, listed, kept);
	while (picks-- > 0 && outcome->count < TAKEN && !(outcome->found & 1))
	{
		if (!gs_order_next(&order, &pick))
		{
			outcome->covered = order.last_key;
			return;
		}
		outcome->covered = gs_key_at_time(pick.time);
		if (pick.is_listed)
		{
			insert(outcome, list[pick.index], outcome->covered);
			list[pick.index] = list[--listed];
		}
		else if (pick.index < first_listed)
			insert(outcome, (int) pick.index, outcome->covered);
	}
}

static Outcome
race(GsRng *rng)
{
	Outcome outcome = {0};

	if (plan == SLOTS_THEN_LIST || plan == THINNED_LIST)
		draw(&outcome, rng, ITEMS, 1, 2);
	draw(&outcome, rng,
		 plan == SLOTS_ALONE	? ITEMS
		 : plan == BOTH_AT_ONCE ? 2
								: 0,
		 plan == THINNED_LIST ? 0.5 : 1, 8);
	return outcome;
}

static Outcome
shuffle(uint64_t seed, Flaw flaw)
{
	Outcome outcome;
	GsRng rng;

	gs_rng_init(&rng, seed);
	outcome = race(&rng);
	if (outcome.count >= TAKEN)
		return outcome;
	if (flaw == START_AFRESH)
		outcome = (Outcome){0};
	if (flaw == KEYS_FROM_ZERO)
		outcome.covered = 0;
	for (int item = 0; item < ITEMS; item++)
		insert(&outcome, item,
			   outcome.covered + (1 - outcome.covered) * gs_rng_uniform(&rng));
	return outcome;
}

static int
ordered_triple(uint64_t seed, bool biased)
{
	Outcome outcome = shuffle(seed, biased ? START_AFRESH : NO_FLAW);

	return (outcome.items[0] * ITEMS + outcome.items[1]) * ITEMS +
		   outcome.items[2];
}

/* The eighths that the first three keys fall in. */
static int
key_eighths(uint64_t seed, bool biased)
{
	Outcome outcome = shuffle(seed, biased ? KEYS_FROM_ZERO : NO_FLAW);
	int cell = 0;

	for (int i = 0; i < TAKEN; i++)
		cell = cell * 8 + (int) (8 * outcome.keys[i]);
	return cell;
}

static void
check_laws(const char *name)
{
	int late = 0;

	for (int seed = 0; seed < 1000; seed++)
	{
		GsRng rng;
		int count;

		gs_rng_init(&rng, seed);
		count = race(&rng).count;
		late += count > 0 && count < TAKEN;
	}
	check(late > 300 && late < 900,
		  "%s: %d of 1000 fall back after finding items", name, late);

	for (int cell = 0; cell < 125; cell++)
		law[cell] = cell / 25 != cell / 5 % 5 && cell / 25 != cell % 5 &&
					cell / 5 % 5 != cell % 5;
	check_law(law, 125, 200000, ordered_triple, "%s: ordered triples", name);

	memset(law, 0, sizeof(law));
	for (int keys = 0; keys < 1 << 3 * ITEMS; keys++)
	{
		Outcome sorted = {0};

		for (int item = 0; item < ITEMS; item++)
			insert(&sorted, item, keys >> 3 * item & 7);
		law[(int) (sorted.keys[0] * 64 + sorted.keys[1] * 8 +
				   sorted.keys[2])]++;
	}
	check_law(law, 512, 200000, key_eighths, "%s: the keys' order statistics",
			  name);
}

void
run_tests(void)
{
	static const char *const names[PLANS] = {"slots", "a list",
											 "slots and then a list",
											 "both at once", "a thinned list"};

	for (plan = 0; plan < PLANS; plan++)
		check_laws(names[plan]);
}
