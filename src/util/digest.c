#include "util/digest.h"

#include <blake2.h>

struct digest digest_of(const void *bytes, size_t size)
{
	struct digest digest;

	blake2b(digest.bytes, size ? bytes : "", NULL, DIGEST_SIZE, size, 0);
	return digest;
}

char *digest_to_hex(char hex[DIGEST_HEX_SIZE], struct digest digest)
{
	for (unsigned i = 0; i < 2 * DIGEST_SIZE; i++)
		hex[i] = "0123456789abcdef"[digest.bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
	hex[2 * DIGEST_SIZE] = '\0';
	return hex;
}
