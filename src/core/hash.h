/*
 * hash.h
 *		XXH64, from Yann Collet's specification, and a fraction made from it.
 *
 * Programs outside the database compute the same values, and users' indexes
 * store them.  They can never change.
 */
#ifndef GS_HASH_H
#define GS_HASH_H

#include <stddef.h>

#include "core/rng.h"

#define GS_XXH_PRIME_1 UINT64_C(0x9E3779B185EBCA87)
#define GS_XXH_PRIME_2 UINT64_C(0xC2B2AE3D27D4EB4F)
#define GS_XXH_PRIME_3 UINT64_C(0x165667B19E3779F9)
#define GS_XXH_PRIME_4 UINT64_C(0x85EBCA77C2B2AE63)
#define GS_XXH_PRIME_5 UINT64_C(0x27D4EB2F165667C5)

extern uint64_t gs_hash_bytes(const void *bytes, size_t length, uint64_t seed);

static inline uint64_t
gs_hash_round(uint64_t accumulator, uint64_t word)
{
	return gs_rotate_left(accumulator + word * GS_XXH_PRIME_2, 31) *
		   GS_XXH_PRIME_1;
}

static inline uint64_t
gs_hash_absorb(uint64_t hash, uint64_t word)
{
	return gs_rotate_left(hash ^ gs_hash_round(0, word), 27) * GS_XXH_PRIME_1 +
		   GS_XXH_PRIME_4;
}

static inline uint64_t
gs_hash_finish(uint64_t hash)
{
	hash = (hash ^ (hash >> 33)) * GS_XXH_PRIME_2;
	hash = (hash ^ (hash >> 29)) * GS_XXH_PRIME_3;
	return hash ^ (hash >> 32);
}

/* The hash of the number's eight bytes, least significant first. */
static inline uint64_t
gs_hash_number(uint64_t number, uint64_t seed)
{
	return gs_hash_finish(gs_hash_absorb(seed + GS_XXH_PRIME_5 + 8, number));
}

/* In [0, 1), and exact. */
static inline double
gs_hash_fraction(uint64_t hash)
{
	return (double) (int64_t) (hash >> 11) * 0x1p-53;
}

#endif /* GS_HASH_H */
