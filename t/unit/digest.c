/* The digest must agree with b2sum. */
#include "util/digest.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* The values are those of "b2sum -l 160" for so many bytes that count up from 0. */
static void matches_b2sum(void **state)
{
	static const struct {
		size_t size;
		const char *hex;
	} known[] = {
		{ 0, "3345524abf6bbe1809449224b5972c41790b6cf2" },
		{ 3, "147420788d27f83264eb55bad410d304540a21d9" },
		{ 128, "e6992372ab022447b34f6d6032fbab707a11adef" },
		{ 129, "a7bf25f1599102ab631e3052e8303a2c097d1a7e" },
		{ 256, "2433af65183f411941345962733a8860df650139" },
	};
	char hex[DIGEST_HEX_SIZE];
	uint8_t bytes[256];

	(void)state;
	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (uint8_t)i;
	for (size_t i = 0; i < sizeof(known) / sizeof(*known); i++)
		assert_string_equal(digest_to_hex(hex, digest_of(bytes, known[i].size)),
				    known[i].hex);
}

int main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(matches_b2sum) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
