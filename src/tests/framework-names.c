/* Recognises test frameworks by the names of their symbols and files. */
#include "tests/frameworks.h"

#include "util/path.h"
#include "util/str.h"

static const struct framework {
	enum test_kind kind;
	const char *signs;    /* prefixes of names that no other code would use */
	const char *prefixes; /* prefixes of its other names */
} frameworks[] = {
	{ TEST_UNITY, "Unity", "" },
	{ TEST_CMOCKA, "_cmocka_ cmocka_",
	  "_assert_ _mock mock_assert _will_return _expect_ _check_expected _function_called "
	  "_test_ _fail _skip _stop print_message print_error vprint_ cm_print_ global_expect "
	  "global_last_failed_assert" },
	{ TEST_CHECK, "_tcase_add_test tcase_add_ srunner_ _ck_assert_",
	  "tcase_ suite_create suite_add_tcase _mark_point ck_" },
	{ TEST_CRITERION, "criterion_", "cr_ cri_" },
	{ TEST_GREATEST, "greatest_ GREATEST_", "" },
};

static const char assertions[] =
	"_assert_ mock_assert _fail _skip print_message print_error cm_print_ cmocka_print_ "
	"_ck_assert_ _mark_point UnityAssert UnityFail UnityIgnore criterion_send_assert "
	"criterion_abort_test cri_asserts_passed_incr";

static bool has_prefix_among(const char *list, const char *name)
{
	while (*list) {
		const size_t length = strcspn(list, " ");

		if (!strncmp(name, list, length))
			return true;
		list += length + (list[length] != '\0');
	}
	return false;
}

unsigned frameworks_used(const struct ir_unit *unit)
{
	unsigned kinds = 0;

	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		for (size_t i = 0; i < ARRAY_SIZE(frameworks); i++)
			if (has_prefix_among(frameworks[i].signs, ir_symbol_name(unit, s)))
				kinds |= 1u << frameworks[i].kind;
	return kinds;
}

bool is_framework_name(unsigned kinds, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(frameworks); i++)
		if (kinds >> frameworks[i].kind & 1 &&
		    (has_prefix_among(frameworks[i].signs, name) ||
		     has_prefix_among(frameworks[i].prefixes, name)))
			return true;
	return false;
}

bool is_assertion_name(const char *name)
{
	return has_prefix_among(assertions, name);
}

bool is_framework_file(const char *path)
{
	return has_word("unity.c unity_fixture.c unity_memory.c cmocka.c greatest.h",
			path_basename(path));
}

const char *test_kind_name(enum test_kind kind)
{
	static const char *const names[] = {
		[TEST_PROGRAM] = "program",	[TEST_UNITY] = "unity",
		[TEST_CMOCKA] = "cmocka",	[TEST_CHECK] = "check",
		[TEST_CRITERION] = "criterion", [TEST_GREATEST] = "greatest",
		[TEST_SCRIPT] = "script",	[TEST_CTEST] = "ctest",
		[TEST_MESON] = "meson",		[TEST_CONFIGURED] = "configured",
		[TEST_AUTOMAKE] = "automake",	[TEST_FUNCTION] = "function",
	};

	return names[kind];
}
