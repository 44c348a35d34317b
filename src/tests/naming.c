#include "tests/naming.h"

#include "repo/filetype.h"
#include "util/buffer.h"
#include "util/path.h"
#include "util/str.h"
#include "util/vec.h"

#include <ctype.h>

/* Matches only at the start of a word, and so not "test" in "latest". */
static bool has_part(const char *name, const char *const *parts)
{
	for (; *parts; parts++)
		for (const char *at = name; (at = strcasestr(at, *parts)); at++)
			if (at == name || !islower((unsigned char)*at) ||
			    !islower((unsigned char)at[-1]))
				return true;
	return false;
}

bool is_named_for_tests(const char *name)
{
	static const char *const parts[] = { "test",	"unittest", "selftest",
					     "runtest", "suite",    NULL };

	return has_part(name, parts);
}

bool is_named_as_test(const char *name)
{
	static const char *const parts[] = { "check_", "spec_", "_spec", "should", NULL };

	return is_named_for_tests(name) || has_part(name, parts);
}

bool is_named_as_fixture(const char *name)
{
	static const char *const parts[] = { "setup",	  "set_up",  "teardown",
					     "tear_down", "cleanup", NULL };

	return has_part(name, parts);
}

bool path_is_framework_sample(const struct change *change, const char *path)
{
	static const char *const marks[] = { "src/unity.c", "src/cmocka.c", "src/cmock.c",
					     "greatest.h" };
	struct buffer name = { 0 };
	bool is_sample = false;

	for (const char *end = strchr(path, '/'); end && !is_sample; end = strchr(end + 1, '/')) {
		const char *rest = end + 1;

		for (size_t i = 0; i < ARRAY_SIZE(marks); i++) {
			buffer_truncate(&name, 0);
			buffer_printf(&name, "%.*s/%s", (int)(end - path), path, marks[i]);
			if (snapshot_find(&change->side[NEW], name.bytes) &&
			    path_has_folder(name.bytes, "unity cmocka cmock greatest"))
				is_sample |=
					path_has_folder(rest, "auto example examples test tests") ||
					starts_with(rest, "example");
		}
	}
	buffer_release(&name);
	return is_sample;
}

bool path_holds_no_test(const struct change *change, const char *path)
{
	const struct snapshot_file *file = snapshot_find(&change->side[NEW], path);

	return (file && file->in_submodule) || path_is_framework_sample(change, path) ||
	       file_is_vendored(path) || strstr(path_basename(path), "bench") ||
	       path_has_folder(path, "helper helpers data testdata fixtures inputs fuzz fuzzing "
				     "ossfuzz oss-fuzz CMakeFiles");
}
