#include "util/digest.h"

#include <endian.h>
#include <stdbool.h>
#include <string.h>

enum {
	BLOCK_SIZE = 128,
	NR_ROUNDS = 12,
};

static const uint64_t initial[8] = {
	0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
	0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
};

/* The order in which each round takes the block's words, one to a hex digit. */
static const uint64_t schedule[10] = {
	0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194, 0x7931dcbe265a40f8,
	0x905724afe1bc683d, 0x2c6a0b834d75fe19, 0xc51fed4a0763928b, 0xdb7ec13950f4862a,
	0x6fe9b308c2d714a5, 0xa2847615fb9e3cd0,
};

static uint64_t rotate(uint64_t word, unsigned by)
{
	return word >> by | word << (64 - by);
}

/* Steps 0 to 3 mix the columns of the state, and 4 to 7 its diagonals. */
static inline void mix(uint64_t v[16], unsigned step, uint64_t x, uint64_t y)
{
	const unsigned slant = step / 4, a = step % 4, b = 4 + (a + slant) % 4;
	const unsigned c = 8 + (a + 2 * slant) % 4, d = 12 + (a + 3 * slant) % 4;

	v[a] += v[b] + x;
	v[d] = rotate(v[d] ^ v[a], 32);
	v[c] += v[d];
	v[b] = rotate(v[b] ^ v[c], 24);
	v[a] += v[b] + y;
	v[d] = rotate(v[d] ^ v[a], 16);
	v[c] += v[d];
	v[b] = rotate(v[b] ^ v[c], 63);
}

static void compress(uint64_t state[8], const void *block, uint64_t count, bool is_last)
{
	uint64_t v[16], words[16];

	memcpy(words, block, sizeof(words));
	memcpy(v, state, sizeof(initial));
	memcpy(v + 8, initial, sizeof(initial));
	v[12] ^= count;
	v[14] = is_last ? ~v[14] : v[14];
	for (unsigned round = 0; round < NR_ROUNDS; round++) {
		const uint64_t order = schedule[round % 10];

#pragma GCC unroll 8
		for (unsigned step = 0; step < 8; step++)
			mix(v, step, le64toh(words[order >> (60 - 8 * step) & 15]),
			    le64toh(words[order >> (56 - 8 * step) & 15]));
	}
	for (unsigned i = 0; i < 8; i++)
		state[i] ^= v[i] ^ v[i + 8];
}

struct digest digest_of(const void *bytes, size_t size)
{
	char last[BLOCK_SIZE] = { 0 };
	struct digest digest;
	uint64_t state[8];
	size_t done = 0;

	memcpy(state, initial, sizeof(state));
	state[0] ^= 0x01010000 | DIGEST_SIZE;
	for (; size - done > BLOCK_SIZE; done += BLOCK_SIZE)
		compress(state, (const char *)bytes + done, done + BLOCK_SIZE, false);
	if (size)
		memcpy(last, (const char *)bytes + done, size - done);
	compress(state, last, size, true);
	for (unsigned i = 0; i < DIGEST_SIZE; i++)
		digest.bytes[i] = (uint8_t)(state[i / 8] >> 8 * (i % 8));
	return digest;
}

char *digest_to_hex(char hex[DIGEST_HEX_SIZE], struct digest digest)
{
	for (unsigned i = 0; i < 2 * DIGEST_SIZE; i++)
		hex[i] = "0123456789abcdef"[digest.bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
	hex[2 * DIGEST_SIZE] = '\0';
	return hex;
}
