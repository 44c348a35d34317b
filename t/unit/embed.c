/* EMBED() must give the whole of a file as a string. */
#include "util/embed.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

EMBED(own_source, "t/unit/embed.c");

static void holds_the_whole_file_as_a_string(void **state)
{
	const char start[] = "/* EMBED() must", end[] = "NULL);\n}\n";

	(void)state;
	assert_memory_equal(own_source, start, strlen(start));
	assert_string_equal(own_source + strlen(own_source) - strlen(end), end);
}

int main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(holds_the_whole_file_as_a_string) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
