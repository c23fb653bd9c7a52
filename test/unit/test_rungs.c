/*
 * Rungs give items in the order of independent uniform keys.
 */
#include "check.h"
#include "core/rungs.h"

#define ITEMS 5
#define TAKEN 3

typedef enum Flaw
{
	NO_FLAW,
	KEYS_FROM_ZERO, /* each rung's keys fill [0, b) */
	FIRST_COME		/* a rung is returned in the items' own order */
} Flaw;

typedef struct Outcome
{
	int items[ITEMS];
	double keys[ITEMS];
	bool fell_back;
} Outcome;

static double law[MAX_CELLS];
static GsRungCosts costs;

static void
insert(Outcome *outcome, int first, int count, int item, double key,
	   bool sorted)
{
	for (; sorted && count > first && outcome->keys[count - 1] > key; count--)
	{
		outcome->items[count] = outcome->items[count - 1];
		outcome->keys[count] = outcome->keys[count - 1];
	}
	outcome->items[count] = item;
	outcome->keys[count] = key;
}

static Outcome
shuffle(uint64_t seed, Flaw flaw)
{
	Outcome outcome = {0};
	unsigned met = 0;
	int found = 0;
	GsRungs rungs;
	GsRng coins;

	gs_rungs_init(&rungs, &costs, 2 * seed);
	gs_rng_init(&coins, 2 * seed + 1);
	while (found < TAKEN)
	{
		double rate = gs_rungs_next(&rungs, found, TAKEN);
		int first = found;

		if (flaw == KEYS_FROM_ZERO)
			rungs.low = 0;
		for (int item = 0; item < ITEMS; item++)
			if (gs_rng_uniform(&coins) < rate && !(met >> item & 1))
			{
				met |= 1U << item;
				insert(&outcome, first, found++, item, gs_rungs_key(&rungs),
					   flaw != FIRST_COME);
			}
	}
	outcome.fell_back = rungs.fell_back;
	return outcome;
}

static int
ordered_triple(uint64_t seed, bool biased)
{
	Outcome outcome = shuffle(seed, biased ? FIRST_COME : NO_FLAW);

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
key_law(void)
{
	memset(law, 0, sizeof(law));
	for (int keys = 0; keys < 1 << 3 * ITEMS; keys++)
	{
		Outcome sorted;

		for (int item = 0; item < ITEMS; item++)
			insert(&sorted, 0, item, item, keys >> 3 * item & 7, true);
		law[(int) (sorted.keys[0] * 64 + sorted.keys[1] * 8 +
				   sorted.keys[2])]++;
	}
}

static void
check_laws(double fall_back, bool falls_back)
{
	const char *name = falls_back ? "with a fall-back" : "across rungs";
	int fallen = 0;

	costs = (GsRungCosts){
		.items = 100, .each_item = 1, .slots = 1, .fall_back = fall_back};
	for (int seed = 0; seed < 1000; seed++)
		fallen += shuffle(seed, NO_FLAW).fell_back;
	check(falls_back ? fallen > 500 : fallen == 0, "%s: %d of 1000 fall back",
		  name, fallen);

	for (int cell = 0; cell < 125; cell++)
		law[cell] = cell / 25 != cell / 5 % 5 && cell / 25 != cell % 5 &&
					cell / 5 % 5 != cell % 5;
	check_law(law, 125, 200000, ordered_triple, "%s: ordered triples", name);
	key_law();
	check_law(law, 512, 200000, key_eighths, "%s: the keys' order statistics",
			  name);
}

/* When no item passes, however many are wanted. */
static void
check_waste(void)
{
	double worst = 0;

	costs = (GsRungCosts){.items = 6e6,
						  .pages = 1e5,
						  .slots = 291,
						  .random_page = 4,
						  .sequential_page = 1,
						  .each_item = 0.0125,
						  .fall_back = 175000};
	for (int power = 0; power < 19; power++)
	{
		GsRungs rungs;

		gs_rungs_init(&rungs, &costs, 0);
		while (!rungs.fell_back)
			gs_rungs_next(&rungs, 0, pow(10, power));
		worst = fmax(worst, rungs.spent / costs.fall_back);
	}
	check(worst > 0 && worst <= 0.2,
		  "a wrong estimate wastes at most %.2f of the fall-back", worst);
}

void
run_tests(void)
{
	check_laws(INFINITY, false);
	check_laws(150, true);
	check_waste();
}
