/*
 * exponential.c
 *		The ziggurat's table and its rare cases.
 */
#include "core/exponential.h"
#include "core/portable_math.h"

/*
 * Where the base layer's rectangle ends and the tail begins.  It is the one
 * value for which GS_LAYERS layers of equal area reach a height of exactly 1.
 */
#define TAIL_START 9.2561645442655436867

GsZiggurat gs_ziggurat;

void
gs_exponential_build_layers(void)
{
	/* The base layer is drawn one unit wider: that part is the tail's area. */
	double width = TAIL_START + 1;
	double area = width * gs_exp(-TAIL_START);

	gs_ziggurat.bottom[0] = 0;
	for (int layer = 0; layer < GS_LAYERS; layer++)
	{
		double top = gs_ziggurat.bottom[layer] + area / width;
		double width_above = layer == GS_LAYERS - 1 ? 0 : -gs_log(top);

		gs_ziggurat.step[layer] = width * 0x1p-53;
		gs_ziggurat.inner[layer] = (int64_t) (width_above / width * 0x1p53);
		gs_ziggurat.bottom[layer + 1] = top;
		width = width_above;
	}
}

/* Finishes a draw whose point x lies past the end of the layer above. */
double
gs_exponential_edge(GsRng *rng, int layer, double x)
{
	double bottom = gs_ziggurat.bottom[layer];
	double top = gs_ziggurat.bottom[layer + 1];

	/* The tail of an exponential is another exponential. */
	if (layer == 0)
		return TAIL_START - gs_log(gs_rng_uniform(rng));
	if (bottom + gs_rng_uniform(rng) * (top - bottom) < gs_exp(-x))
		return x;
	return gs_exponential(rng);
}
