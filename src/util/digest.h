/* BLAKE2b (RFC 7693) at 160 bits: equal digests may be taken for equal bytes. */
#ifndef UTIL_DIGEST_H
#define UTIL_DIGEST_H

#include <stddef.h>
#include <stdint.h>

enum {
	DIGEST_SIZE = 20,
	DIGEST_HEX_SIZE = 2 * DIGEST_SIZE + 1,
};

struct digest {
	uint8_t bytes[DIGEST_SIZE];
};

struct digest digest_of(const void *bytes, size_t size);

/* Returns "hex". */
char *digest_to_hex(char hex[DIGEST_HEX_SIZE], struct digest digest);

#endif
