/*
 * The margin of error: how often it covers the truth on simulated tables, and
 * how wide it is.
 */
#include <gsl/gsl_cdf.h>

#include "check.h"
#include "core/page_stream.h"
#include "core/sketch.h"

#define PAGES 5000
#define SLOTS 16
#define FRACTION 0.02
#define RUN 50

/* Each table has a key of its own, so that no one hash is relied on. */
#define TABLES 8
#define TRIALS shortened(2000)

/*
 * A coverage from shortened trials has a standard error of up to 0.017.  So
 * its bound is lowered by three of those, for the wrong formula too.
 */
#define SLACK (is_short() ? 0.05 : 0)

/* What a row adds to a total and to the total that it may be divided by. */
typedef struct Row
{
	double value;
	double divisor;
} Row;

typedef struct Shape
{
	const char *name;
	Row (*row)(int page, int slot, GsRng *rng);
	double coverage; /* the least that will do, at a confidence of 0.95 */
	bool is_ratio;
} Shape;

typedef struct Outcome
{
	double coverage; /* a missing margin counts as a miss */
	double width;	 /* the mean margin, over the true half-width */
} Outcome;

static const char *const scheme_names[] = {NULL, "rows", "pages", "clumps",
										   "runs"};
static Row tables[TABLES][PAGES][SLOTS + 1]; /* slot 0 has the page's total */
static double truths[TABLES];
static bool is_ratio;

static double
log_normal(GsRng *rng, double sigma)
{
	return exp(gsl_cdf_gaussian_Pinv(gs_rng_uniform(rng), sigma));
}

/* Does a row match, if this many are to match in a sample? */
static bool
one_of(GsRng *rng, double sampled)
{
	return gs_rng_uniform(rng) * PAGES * SLOTS * FRACTION < sampled;
}

#define SHAPE(name, ...)                                                      \
	static Row name(int page, int slot, GsRng *rng)                           \
	{                                                                         \
		double u __attribute__((unused)) = gs_rng_uniform(rng);               \
                                                                              \
		return (Row){__VA_ARGS__};                                            \
	}

SHAPE(mixed, one_of(rng, 500) * u)
SHAPE(full_pages, 1)
SHAPE(stretch, page >= 1234 && page < 1789 ? u : 0)
SHAPE(trend, page *u)
SHAPE(bursts, page % 331 < 17 ? 10 * u : u)
SHAPE(period, u + (page % RUN < RUN / 2))
SHAPE(double_period, u + (page % (2 * RUN) < RUN))
SHAPE(uneven, slot < (page % 7 == 0 ? SLOTS : 1) ? u : 0)
SHAPE(rare, one_of(rng, 10))
SHAPE(skewed, one_of(rng, 55) ? log_normal(rng, 1) : 0)
SHAPE(more_skewed, one_of(rng, 55) ? log_normal(rng, 1.4) : 0)
SHAPE(giants, one_of(rng, 500) ? pow(u, -1 / 1.16) : 0)
SHAPE(both_signs, u - 0.5)
SHAPE(alternating, u + 5 * (page % 2))
SHAPE(mean, 100 + u + page / 1000.0, 1)
SHAPE(share, u < 0.1 ? u : 0, u)

static Row
skewed_mean(int page, int slot, GsRng *rng)
{
	return one_of(rng, 55) ? (Row){log_normal(rng, 1), 1} : (Row){0, 0};
}

static const Shape shapes[] = {
	{"evenly mixed", mixed, 0.93},
	{"a count of full pages", full_pages, 0.93},
	{"a group in table order", stretch, 0.93},
	{"a trend", trend, 0.93},
	{"bursts", bursts, 0.93},
	{"a period of one run", period, 0.93},
	{"a period of two runs", double_period, 0.93},
	{"uneven pages", uneven, 0.93},
	{"10 rare matches", rare, 0.93},
	{"55 log-normal values, sigma 1", skewed, 0.93},
	{"55 log-normal values, sigma 1.4", more_skewed, 0.90},
	{"both signs", both_signs, 0.93},
	{"a mean", mean, 0.93, true},
	{"a share", share, 0.93, true},
	{"the mean of 55 log-normal values", skewed_mean, 0.93, true},
};

static void
fill_tables(const Shape *shape)
{
	GsRng rng;

	gs_rng_init(&rng, 1);
	memset(tables, 0, sizeof(tables));
	is_ratio = shape->is_ratio;
	for (int t = 0; t < TABLES; t++)
	{
		Row total = {0, 0};

		for (int page = 0; page < PAGES; page++)
		{
			Row *rows = tables[t][page];

			for (int slot = 1; slot <= SLOTS; slot++)
			{
				rows[slot] = shape->row(page, slot - 1, &rng);
				rows[0].value += rows[slot].value;
				rows[0].divisor += rows[slot].divisor;
			}
			total.value += rows[0].value;
			total.divisor += rows[0].divisor;
		}
		truths[t] = is_ratio ? total.value / total.divisor : total.value;
	}
}

/* Draws by one scheme, and fills two sketches as if it had been "assumed". */
static void
sample(int t, GsScheme scheme, GsScheme assumed, double fraction,
	   uint64_t seed, GsSketch *sketches)
{
	bool whole = scheme == GS_SCHEME_PAGES || scheme == GS_SCHEME_RUNS;
	uint64_t table_key = gs_key(0, t);
	GsPageDesign design;
	GsPageStream pages;
	GsPageVisit visit;

	gs_page_design_init(&design, fraction, whole ? 1 : SLOTS,
						gs_key(table_key, seed));
	if (scheme == GS_SCHEME_RUNS)
		gs_page_design_spread(&design, fraction);
	else if (scheme == GS_SCHEME_CLUMPS)
		gs_page_design_bound(&design, fraction, 2);
	gs_page_stream_init(&pages, &design, 0, PAGES);
	while (gs_page_stream_next(&pages, &visit))
	{
		uint32_t chosen[SLOTS + 1] = {0};
		int count = 0;
		GsSlotStream slots;

		gs_slot_stream_init(&slots, &design, visit);
		if (!whole)
			while ((chosen[count] = gs_slot_stream_next(&slots, SLOTS)) != 0)
				count++;
		else if (assumed != GS_SCHEME_ROWS)
			count = 1;
		else
			for (; count < SLOTS; count++)
				chosen[count] = count + 1;

		for (int i = 0; i < count; i++)
		{
			Row row = tables[t][visit.page][chosen[i]];
			GsUnit unit =
				gs_unit(assumed, fraction, table_key, visit.page, chosen[i]);

			gs_sketch_add(&sketches[0], unit, row.value / fraction);
			if (is_ratio)
				gs_sketch_add(&sketches[1], unit, row.divisor / fraction);
		}
	}
}

static Outcome
simulate(GsScheme scheme, GsScheme assumed, double fraction, double confidence)
{
	GsQuantiles quantiles = {confidence};
	double covered = 0;
	double margins = 0;
	double squares = 0;
	int trials = TRIALS;

	for (int trial = 0; trial < trials; trial++)
	{
		GsSketch parts[2] = {0};
		GsSketch sketch;
		GsOperand top;
		GsOperand bottom = {1, NULL};
		double error;
		double margin;

		sample(trial * TABLES / trials, scheme, assumed, fraction, trial,
			   parts);
		top = (GsOperand){parts[0].total, &parts[0]};
		if (is_ratio)
			bottom = (GsOperand){parts[1].total, &parts[1]};
		gs_sketch_apply(&sketch, '/', top, bottom);
		margin = gs_sketch_margin(&sketch, fraction, &quantiles);
		error = top.value / bottom.value - truths[trial * TABLES / trials];
		covered += margin > 0 && fabs(error) <= margin;
		margins += margin;
		squares += error * error;
	}
	return (Outcome){covered / trials,
					 margins / sqrt(squares * trials) /
						 gsl_cdf_ugaussian_Pinv(0.5 + confidence / 2)};
}

static void
check_shape(const Shape *shape)
{
	fill_tables(shape);
	for (GsScheme scheme = GS_SCHEME_ROWS; scheme <= GS_SCHEME_RUNS; scheme++)
	{
		Outcome got = simulate(scheme, scheme, FRACTION, 0.95);

		check(got.coverage >= shape->coverage - SLACK,
			  "%s, by %s: covers %.3f", shape->name, scheme_names[scheme],
			  got.coverage);
	}
}

/* The allowance for skew makes a margin wider at a higher confidence. */
static void
check_width(GsScheme scheme, double fraction, double confidence)
{
	Outcome got = simulate(scheme, scheme, fraction, confidence);

	if (is_short())
	{
		skip("a margin's width needs EFFORT=full");
		return;
	}
	check(got.coverage >= confidence &&
			  got.width <= (confidence <= 0.95 ? 1.35 : 1.5),
		  "%g by %s at %g: covers %.3f, at %.2f times the true half-width",
		  fraction, scheme_names[scheme], confidence, got.coverage, got.width);
}

static void
check_widths(void)
{
	fill_tables(&(Shape){.row = mixed});
	for (GsScheme scheme = GS_SCHEME_ROWS; scheme <= GS_SCHEME_RUNS; scheme++)
	{
		check_width(scheme, FRACTION, 0.8);
		check_width(scheme, FRACTION, 0.95);
		check_width(scheme, FRACTION, 0.99);
	}

	/* Runs that may give nothing, runs of two pages, and runs of one. */
	fill_tables(&(Shape){.row = alternating});
	check_width(GS_SCHEME_RUNS, 0.15, 0.95);
	check_width(GS_SCHEME_RUNS, 0.35, 0.95);
	check_width(GS_SCHEME_RUNS, 0.5, 0.95);
	check_width(GS_SCHEME_RUNS, 0.7, 0.95);
}

static void
check_wrong_formula(void)
{
	fill_tables(&(Shape){.row = uneven});
	for (GsScheme scheme = GS_SCHEME_PAGES; scheme <= GS_SCHEME_RUNS; scheme++)
	{
		Outcome got = simulate(scheme, GS_SCHEME_ROWS, FRACTION, 0.95);

		check(got.coverage < 0.9 - SLACK,
			  "%s taken for independent rows cover %.3f", scheme_names[scheme],
			  got.coverage);
	}
}

/* The manual states this limit. */
static void
check_giants(void)
{
	Outcome got;

	if (is_short())
	{
		skip("the coverage of Pareto values needs EFFORT=full");
		return;
	}
	fill_tables(&(Shape){.row = giants});
	got = simulate(GS_SCHEME_ROWS, GS_SCHEME_ROWS, FRACTION, 0.95);
	check(got.coverage > 0.6 && got.coverage < 0.85,
		  "500 Pareto values of index 1.16 are covered only %.3f of the time",
		  got.coverage);
}

static void
check_quantiles(void)
{
	static const double confidences[] = {0.01, 0.5, 0.95, 0.99, 0.999999};
	double worst = 0;

	for (int i = 0; i < lengthof(confidences); i++)
		for (int freedom = 1; freedom < GS_BUCKETS; freedom++)
			worst =
				fmax(worst, fabs(gs_student_quantile(confidences[i], freedom) /
									 gsl_cdf_tdist_Qinv(
										 (1 - confidences[i]) / 2, freedom) -
								 1));
	check(worst < 1e-6, "Student's t is within %g of GSL's", worst);
}

/* The two ends of a stretch of equal runs must not cancel. */
static void
check_equal_runs(void)
{
	GsQuantiles quantiles = {0.95};
	GsSketch sketch = {0};
	int missing = 0;

	for (uint32_t run = 0; run < 5000; run++)
	{
		gs_sketch_add(&sketch, gs_unit(GS_SCHEME_RUNS, 0.5, 0, 2 * run, 1), 1);
		missing +=
			run >= 10 && gs_sketch_margin(&sketch, 0.5, &quantiles) == 0;
	}
	check(missing <= 5, "of 5000 lengths of equal runs, %d have no margin",
		  missing);
}

void
run_tests(void)
{
	check_quantiles();
	check_equal_runs();
	for (int i = 0; i < lengthof(shapes); i++)
		check_shape(&shapes[i]);
	check_widths();
	check_wrong_formula();
	check_giants();
}
