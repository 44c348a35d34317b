/* Bit sets in arrays of words, whose length the caller keeps. */
#ifndef UTIL_BITS_H
#define UTIL_BITS_H

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t bits_words(uint32_t nr_bits)
{
	return (nr_bits + 63) / 64;
}

static inline bool bits_has(const uint64_t *bits, uint32_t bit)
{
	return bits[bit / 64] >> bit % 64 & 1;
}

static inline void bits_add(uint64_t *bits, uint32_t bit)
{
	bits[bit / 64] |= (uint64_t)1 << bit % 64;
}

static inline void bits_remove(uint64_t *bits, uint32_t bit)
{
	bits[bit / 64] &= ~((uint64_t)1 << bit % 64);
}

static inline uint32_t bits_count(const uint64_t *bits, uint32_t words)
{
	uint32_t count = 0;

	for (uint32_t i = 0; i < words; i++)
		count += (uint32_t)__builtin_popcountll(bits[i]);
	return count;
}

/* Returns whether "into" grew. */
static inline bool bits_merge(uint64_t *into, const uint64_t *from, uint32_t words)
{
	uint64_t added = 0;

	for (uint32_t i = 0; i < words; i++) {
		added |= from[i] & ~into[i];
		into[i] |= from[i];
	}
	return added;
}

/* The first member that is "from" or above, or UINT32_MAX. */
static inline uint32_t bits_next(const uint64_t *bits, uint32_t words, uint32_t from)
{
	for (uint32_t i = from / 64; i < words; i++) {
		const uint64_t word = i == from / 64 ? bits[i] >> from % 64 << from % 64 : bits[i];

		if (word)
			return i * 64 + (uint32_t)__builtin_ctzll(word);
	}
	return UINT32_MAX;
}

#define bits_each(bit, bits, words) \
	for (uint32_t bit = bits_next(bits, words, 0); bit != UINT32_MAX; \
	     bit = bits_next(bits, words, bit + 1))

#endif
