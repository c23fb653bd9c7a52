/*
 * rungs.c
 *		Sizes each rung, and decides when to give up.
 *
 * A rung that is too small costs little, as the next one only adds to it, so
 * rungs lean towards too few matches.  What they may spend has three steps:
 *
 * - GS_SHARE of the rival's work, whatever they find;
 * - GS_SHARE_AT_RISK, while the matches so far say that they will win;
 * - more only if they would win even at three deviations from that, and have
 *   no joins to run, whose cost could be a surprise.
 */
#include <math.h>

#include "core/page_stream.h"
#include "core/rungs.h"

#define MAX_GROWTH 8.0

/* A sure win may read this many times the rival's pages, to save its sort. */
#define MOST_PAGES 1.4

/* What a match costs the rival at least. */
#define RIVAL_MATCH_TIME (1.0 / 16)

/* The root of a Poisson count has a standard deviation of a half. */
#define THREE_DEVIATIONS 1.5

void
gs_rungs_init(GsRungs *rungs)
{
	*rungs = (GsRungs){.credit = GS_FREE_PAGES};
}

void
gs_rungs_start(GsRungs *rungs)
{
	*rungs = (GsRungs){.credit = rungs->credit, .last_key = 1, .processes = 1};
}

/* There are hardly fewer matches than this in all. */
static double
fewest_matches(const GsRungs *rungs)
{
	double root = sqrt(rungs->found) - THREE_DEVIATIONS;

	return root > 0 ? root * root / rungs->covered : 0;
}

static double
rival_pages(const GsRungs *rungs)
{
	return fmax(rungs->known, fewest_matches(rungs) * rungs->match_pages);
}

static double
source_pages(GsSource source, double rate)
{
	return source.pages > 0
			   ? source.pages * gs_page_density(rate, source.slots)
			   : 0;
}

static GsWork
reading_up_to(const GsRungs *rungs, double high)
{
	double rate = gs_rung_rate(rungs->covered, high, 1);
	double pages =
		source_pages(rungs->table, rate) + source_pages(rungs->entries, rate);

	return (GsWork){pages, pages + rungs->each_rung};
}

/* Conditions and joins are taken to go on costing what they have. */
static double
unforeseen(const GsRungs *rungs, double spent, double foreseen, double high)
{
	double beyond = spent - foreseen - 3 * sqrt(foreseen);

	if (beyond < rungs->setup || rungs->covered == 0)
		return rungs->setup - fmin(fmax(beyond, 0), rungs->setup);
	return (beyond - rungs->setup) * (high - rungs->covered) / rungs->covered;
}

static GsWork
work_up_to(const GsRungs *rungs, double high)
{
	GsWork work = reading_up_to(rungs, high);

	work.pages +=
		unforeseen(rungs, rungs->spent.pages, rungs->foreseen.pages, high);
	work.time +=
		unforeseen(rungs, rungs->spent.time, rungs->foreseen.time, high);
	return work;
}

static bool
fits(const GsRungs *rungs, double high, GsWork limit)
{
	GsWork work = work_up_to(rungs, high);

	return high <= rungs->last_key &&
		   rungs->spent.pages + work.pages <= limit.pages &&
		   rungs->spent.time + work.time <= limit.time;
}

static GsRung
rung_up_to(const GsRungs *rungs, double high, GsWork limit)
{
	return (GsRung){high, reading_up_to(rungs, high), limit};
}

/* The keys that hold one candidate. */
static double
one_candidate(const GsRungs *rungs)
{
	return 1 / fmax(rungs->table.pages * rungs->table.slots +
						rungs->entries.pages * rungs->entries.slots,
					1);
}

static double
aim(const GsRungs *rungs)
{
	double missing = rungs->wanted - rungs->found;
	double growth = missing / (rungs->found + sqrt(rungs->found) + 1);
	double step =
		fmax(rungs->covered * fmin(growth, MAX_GROWTH - 1),
			 (fmax(missing, rungs->each_rung) + 1) * one_candidate(rungs));

	return fmin(rungs->covered + step, rungs->last_key);
}

static GsRung
largest_within(const GsRungs *rungs, double high, GsWork limit)
{
	while (!fits(rungs, high, limit))
	{
		high = (rungs->covered + high) / 2;
		if (high - rungs->covered < one_candidate(rungs))
			return (GsRung){0};
	}
	return rung_up_to(rungs, high, limit);
}

/* Running out of keys is a way to finish, too. */
static double
likely_end(const GsRungs *rungs)
{
	return rungs->found > 0
			   ? fmin(rungs->covered * rungs->wanted / rungs->found, 1)
			   : 1;
}

static double
latest_end(const GsRungs *rungs)
{
	double root = sqrt(rungs->wanted - rungs->found) + THREE_DEVIATIONS;
	double matches = fewest_matches(rungs);

	return matches > 0 ? fmin(rungs->covered + root * root / matches, 1) : 1;
}

double
gs_rungs_time_to_win(const GsRungs *rungs)
{
	return work_up_to(rungs, likely_end(rungs)).time;
}

static GsRung
beyond_the_share(const GsRungs *rungs, double high)
{
	double pages = rival_pages(rungs);
	double matches = rungs->found > 0 ? rungs->found / rungs->covered : 0;
	double time = pages + matches * RIVAL_MATCH_TIME;
	double free_pages = rungs->credit - rungs->index_pages;
	GsWork risky = {free_pages + GS_SHARE_AT_RISK * pages,
					rungs->credit + GS_SHARE_AT_RISK * time};
	GsWork sure = {free_pages + MOST_PAGES * pages - rungs->seen,
				   rungs->spent.time + time};
	double end = latest_end(rungs);

	if (gs_rungs_time_to_win(rungs) > 0.9 * time)
		return (GsRung){0};
	if (fits(rungs, likely_end(rungs), risky) || !rungs->only_reads ||
		!fits(rungs, end, sure))
		return largest_within(rungs, high, risky);

	/* In one step, as there is no giving up half way. */
	return rung_up_to(rungs, end, (GsWork){INFINITY, INFINITY});
}

GsRung
gs_rungs_next(const GsRungs *rungs)
{
	double allowance =
		rungs->credit + GS_SHARE * rival_pages(rungs) / rungs->processes;
	GsWork share = {allowance, allowance};
	double high = aim(rungs);
	GsRung rung;

	if (!(high > rungs->covered))
		return (GsRung){0};
	if (fits(rungs, high, share))
		return rung_up_to(rungs, high, share);

	/* What is left of the share gathers evidence, if there is none yet. */
	if (rungs->found == 0 &&
		(rung = largest_within(rungs, high, share)).high > 0)
		return rung;
	rung = beyond_the_share(rungs, high);
	return rung.high > 0 ? rung : largest_within(rungs, high, share);
}

double
gs_rungs_entry_pages(const GsRungs *rungs)
{
	return rungs->credit / 2 +
		   (GS_SHARE_AT_RISK - GS_SHARE) * rival_pages(rungs) -
		   rungs->index_pages;
}

void
gs_rungs_settle(GsRungs *rungs, bool won, double seen)
{
	double pages = fmax(rival_pages(rungs), seen);
	double earned = GS_SHARE * pages + (won ? pages - seen : 0);

	rungs->credit =
		fmin(rungs->credit + earned - rungs->spent.time - rungs->index_pages,
			 GS_FREE_PAGES);
}
