/*
 * hash.c
 *		XXH64 of a string of any length.
 */
#include "core/hash.h"

#define LANES 4
#define STRIPE (LANES * sizeof(uint64_t))

/* Compilers make one load of these, where the processor allows it. */
static inline uint64_t
read_four(const unsigned char *at)
{
	return (uint64_t) at[0] | (uint64_t) at[1] << 8 | (uint64_t) at[2] << 16 |
		   (uint64_t) at[3] << 24;
}

static inline uint64_t
read_eight(const unsigned char *at)
{
	return read_four(at) | read_four(at + 4) << 32;
}

static uint64_t
hash_stripes(const unsigned char *at, size_t stripes, uint64_t seed)
{
	static const int turns[LANES] = {1, 7, 12, 18};
	uint64_t lanes[LANES] = {seed + GS_XXH_PRIME_1 + GS_XXH_PRIME_2,
							 seed + GS_XXH_PRIME_2, seed,
							 seed - GS_XXH_PRIME_1};
	uint64_t hash = 0;

	for (size_t stripe = 0; stripe < stripes; stripe++)
	{
		gs_poll(stripe);
		for (int lane = 0; lane < LANES; lane++, at += 8)
			lanes[lane] = gs_hash_round(lanes[lane], read_eight(at));
	}
	for (int lane = 0; lane < LANES; lane++)
		hash += gs_rotate_left(lanes[lane], turns[lane]);
	for (int lane = 0; lane < LANES; lane++)
		hash = (hash ^ gs_hash_round(0, lanes[lane])) * GS_XXH_PRIME_1 +
			   GS_XXH_PRIME_4;
	return hash;
}

uint64_t
gs_hash_bytes(const void *bytes, size_t length, uint64_t seed)
{
	size_t left = length % STRIPE;
	const unsigned char *at = (const unsigned char *) bytes + (length - left);
	uint64_t hash = length >= STRIPE
						? hash_stripes(bytes, length / STRIPE, seed)
						: seed + GS_XXH_PRIME_5;

	hash += length;
	for (; left >= 8; left -= 8, at += 8)
		hash = gs_hash_absorb(hash, read_eight(at));
	for (; left >= 4; left -= 4, at += 4)
		hash = gs_rotate_left(hash ^ read_four(at) * GS_XXH_PRIME_1, 23) *
				   GS_XXH_PRIME_2 +
			   GS_XXH_PRIME_3;
	for (; left > 0; left--, at++)
		hash =
			gs_rotate_left(hash ^ *at * GS_XXH_PRIME_5, 11) * GS_XXH_PRIME_1;
	return gs_hash_finish(hash);
}
