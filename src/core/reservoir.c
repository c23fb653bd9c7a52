/*
 * reservoir.c
 *		Algorithm R, Vitter's Algorithm Z (1985) and Erlandson's geometric
 *		approximation (2015).
 *
 * Item j enters a reservoir of k with probability k/j.  After t items, the gap
 * to the next that enters is therefore s with probability
 *
 *		f(s) = k/(t+s+1) * product over i = 0 .. k - 1 of (t-i) / (t+s-i).
 */
#include "core/gap.h"
#include "core/portable_math.h"
#include "core/reservoir.h"

/*
 * Each method runs R until it has seen this many items for each slot.  Vitter
 * bridges that stretch with a linear search, to save variates.  Ours are as
 * cheap as a step of the search, and R never works ahead of the input.
 */
#define Z_WARM_UP 22
#define GEOMETRIC_WARM_UP 4

void
gs_reservoir_init(GsReservoir *reservoir, int64_t capacity,
				  GsReservoirMethod method, uint64_t key)
{
	gs_rng_init(&reservoir->rng, key);
	reservoir->capacity = capacity;
	reservoir->method = method;
	gs_reservoir_set_seen(reservoir, 0);
}

/* Forgetting a gap is harmless: items enter independently of each other. */
void
gs_reservoir_set_seen(GsReservoir *reservoir, int64_t seen)
{
	reservoir->horizon = seen;
	reservoir->skip = 0;
	reservoir->gap_drawn = false;
}

/* P(gap >= s).  As the product telescopes, s and k can swap roles. */
static double
gap_survival(int64_t seen, int64_t capacity, int64_t gap)
{
	int64_t factors = gap < capacity ? gap : capacity;
	double top = (double) (seen - capacity);
	double bottom = (double) seen + (double) (gap - factors);
	double product = 1;

	for (int64_t i = 1; i <= factors; i++)
	{
		gs_poll((uint64_t) i);
		product *= (top + (double) i) / (bottom + (double) i);
	}
	return product;
}

/*
 * Z: proposes X = t (e^(E/k) - 1), whose density is g(X) = k/(t+X) e^-E, and
 * accepts s = floor(X) with probability f(s) / (c g(X)), where c = (t+1)/q and
 * q = t - k + 1.  The cheap test puts Vitter's lower bound
 * k/(t+1) (q/(q+s))^(k+1) in the place of f.
 */
static int64_t
exact_gap(GsRng *rng, int64_t seen, int64_t capacity)
{
	double t = (double) seen;
	double k = (double) capacity;
	double q = t - k + 1;

	for (;;)
	{
		double exponential = gs_exponential(rng);
		double length = t * gs_expm1(exponential / k);
		int64_t gap = gs_gap_floor(rng, length, t / k);
		double s = gap == GS_GAP_ENDLESS ? length : (double) gap;
		double allowance = gs_exponential(rng) + exponential;
		double envelope = (t + 1) / (q * (t + length));

		/* ln(x) <= x - 1 saves the first logarithm. */
		if (allowance >= envelope * (t + 1) - 1 + (k + 1) * gs_log1p(s / q) ||
			allowance >= gs_log(envelope * (t + s + 1)) -
							 gs_log(gap_survival(seen, capacity, gap)))
			return gap;
	}
}

static void
draw_gap(GsReservoir *reservoir)
{
	int64_t seen = reservoir->horizon;
	int64_t capacity = reservoir->capacity;
	int64_t gap;

	if (capacity == 0)
		gap = GS_GAP_ENDLESS;
	else if (reservoir->method == GS_RESERVOIR_Z &&
			 seen / Z_WARM_UP >= capacity)
		gap = exact_gap(&reservoir->rng, seen, capacity);
	else if (reservoir->method == GS_RESERVOIR_GEOMETRIC &&
			 seen / GEOMETRIC_WARM_UP >= capacity)
		gap = gs_gap_geometric(
			&reservoir->rng,
			gs_gap_scale((double) capacity / ((double) seen + 1)));
	else
		return;

	reservoir->skip = gap < INT64_MAX - seen ? gap : INT64_MAX - seen;
	reservoir->horizon += reservoir->skip;
	reservoir->gap_drawn = true;
}

int64_t
gs_reservoir_next(GsReservoir *reservoir)
{
	int64_t slot;

	if (gs_reservoir_skip(reservoir))
		return GS_NOT_KEPT;

	reservoir->horizon++;
	slot = gs_rng_below(&reservoir->rng, reservoir->gap_drawn
											 ? reservoir->capacity
											 : reservoir->horizon);
	draw_gap(reservoir);
	return slot < reservoir->capacity ? slot : GS_NOT_KEPT;
}
