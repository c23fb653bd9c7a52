/*
 * Rungs give items in the order of independent uniform keys, and keep to their
 * budget.
 */
#include "check.h"
#include "core/rungs.h"

#define ITEMS 5
#define TAKEN 3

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
	bool fell_back_late;
} Outcome;

static double law[MAX_CELLS];

static void
insert(Outcome *outcome, int item, double key)
{
	int place = outcome->count++;

	for (; place > 0 && outcome->keys[place - 1] > key; place--)
	{
		outcome->items[place] = outcome->items[place - 1];
		outcome->keys[place] = outcome->keys[place - 1];
	}
	outcome->items[place] = item;
	outcome->keys[place] = key;
}

/* The items that are not in "met", with keys from "low" up to "high". */
static Outcome
draw_rung(GsRng *rng, unsigned met, double low, double high)
{
	Outcome rung = {0};

	for (int item = 0; item < ITEMS; item++)
		if (!(met >> item & 1) &&
			gs_rng_uniform(rng) < gs_rung_rate(low, high, 1))
			insert(&rung, item, gs_rung_key(rng, low, high));
	return rung;
}

static void
start(GsRungs *rungs, GsSource table, double known, double wanted)
{
	gs_rungs_start(rungs);
	rungs->table = table;
	rungs->known = known;
	rungs->wanted = wanted;
	rungs->each_rung = 1;
}

static void
pay_for(GsRungs *rungs, GsRung rung)
{
	rungs->spent.pages += rung.reading.pages;
	rungs->spent.time += rung.reading.time;
	rungs->foreseen = rungs->spent;
}

/* Item 0 is so costly that the race is broken off right after it. */
static Outcome
shuffle(uint64_t seed, Flaw flaw)
{
	Outcome outcome = {0};
	Outcome rest;
	unsigned met = 0;
	GsRungs rungs;
	GsRung rung;
	GsRng rng;

	gs_rng_init(&rng, seed);
	gs_rungs_init(&rungs);
	start(&rungs, (GsSource){60, 1}, 60, TAKEN);
	while (outcome.count < TAKEN && !(met & 1) &&
		   (rung = gs_rungs_next(&rungs)).high > 0)
	{
		Outcome found = draw_rung(&rng, met, rungs.covered, rung.high);

		pay_for(&rungs, rung);
		for (int i = 0; i < found.count && !(met & 1); i++)
		{
			insert(&outcome, found.items[i], rungs.covered = found.keys[i]);
			met |= 1U << found.items[i];
		}
		rungs.found = outcome.count;
		if (!(met & 1))
			rungs.covered = rung.high;
	}
	if (outcome.count >= TAKEN)
		return outcome;

	outcome.fell_back_late = outcome.count > 0;
	if (flaw == START_AFRESH)
		return draw_rung(&rng, 0, 0, 1);
	rest = draw_rung(&rng, met, flaw == KEYS_FROM_ZERO ? 0 : rungs.covered, 1);
	for (int i = 0; i < rest.count; i++)
		insert(&outcome, rest.items[i], rest.keys[i]);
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
check_laws(void)
{
	int late = 0;

	for (int seed = 0; seed < 1000; seed++)
		late += shuffle(seed, NO_FLAW).fell_back_late;
	check(late > 300 && late < 900, "%d of 1000 fall back after finding items",
		  late);

	for (int cell = 0; cell < 125; cell++)
		law[cell] = cell / 25 != cell / 5 % 5 && cell / 25 != cell % 5 &&
					cell / 5 % 5 != cell % 5;
	check_law(law, 125, 200000, ordered_triple, "ordered triples");

	memset(law, 0, sizeof(law));
	for (int keys = 0; keys < 1 << 3 * ITEMS; keys++)
	{
		Outcome sorted = {0};

		for (int item = 0; item < ITEMS; item++)
			insert(&sorted, item, keys >> 3 * item & 7);
		law[(int) (sorted.keys[0] * 64 + sorted.keys[1] * 8 +
				   sorted.keys[2])]++;
	}
	check_law(law, 512, 200000, key_eighths, "the keys' order statistics");
}

/* Matches are so far apart on average.  Returns whether the rungs win. */
static bool
race(GsRungs *rungs, GsRng *rng, double spacing)
{
	double next_match = -spacing * log1p(-gs_rng_uniform(rng));
	GsRung rung;

	while (rungs->found < rungs->wanted && rungs->covered < 1)
	{
		if ((rung = gs_rungs_next(rungs)).high == 0)
			return false;
		pay_for(rungs, rung);
		rungs->covered = rung.high;
		while (next_match < rung.high)
		{
			rungs->found++;
			next_match -= spacing * log1p(-gs_rng_uniform(rng));
		}
	}
	return true;
}

static void
check_budget(void)
{
	GsSource table = {1e4, 291};
	double idle = 0;
	double worst = 0;
	double total = 0;
	int wins = 0;
	GsRungs rungs;
	GsRng rng;

	gs_rng_init(&rng, 1);
	for (int trial = 0; trial < 4000; trial++)
	{
		bool none = trial % 10 == 0;
		double spacing = none ? INFINITY : pow(10, -6 * gs_rng_uniform(&rng));
		double pages;

		gs_rungs_init(&rungs);
		start(&rungs, table, table.pages,
			  floor(pow(10, 4 * gs_rng_uniform(&rng))));
		rungs.only_reads = true;
		pages = race(&rungs, &rng, spacing) ? 0 : table.pages;
		pages += rungs.spent.pages - GS_FREE_PAGES;
		worst = fmax(worst, pages / table.pages);
		idle = none ? fmax(idle, pages / table.pages) : idle;
	}
	check(idle > 1 && idle <= 1 + GS_SHARE,
		  "with no match, %.3f of the rival's pages", idle);
	check(worst <= 1.5, "and at worst %.3f", worst);

	/* Ten matches take a fifth of the rival's pages. */
	for (int trial = 0; trial < 1000; trial++)
	{
		gs_rungs_init(&rungs);
		start(&rungs, table, table.pages, 10);
		wins += race(&rungs, &rng, 0.2 / 291 / 10);
	}
	check(wins >= 970, "%d of 1000 go past the share to win", wins);

	gs_rungs_init(&rungs);
	for (int rescan = 0; rescan < 1000; rescan++)
	{
		start(&rungs, table, 4, 1);
		gs_rungs_settle(&rungs, race(&rungs, &rng, INFINITY), 4);
		total += rungs.spent.pages;
	}
	check(total <= GS_FREE_PAGES + 1000 * 4 * GS_SHARE,
		  "1000 rescans against 4 pages each waste %.0f", total);
}

void
run_tests(void)
{
	check_laws();
	check_budget();
}
