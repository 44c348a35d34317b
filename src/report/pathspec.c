#include "report/pathspec.h"

#include "util/path.h"
#include "util/str.h"

#include <fnmatch.h>

const char *path_from_top(struct arena *arena, const struct repo *repo, const char *path,
			  struct error *err)
{
	const char *resolved = path_join(arena, repo->prefix, path);

	if (*resolved == '/' && repo->top)
		resolved = path_within(resolved, repo->top);
	if (resolved && !path_escapes(resolved))
		return resolved;
	error_set(err, "'%s' is outside the repository", path);
	return NULL;
}

static bool skip(const char **text, const char *prefix)
{
	if (!starts_with(*text, prefix))
		return false;
	*text += strlen(prefix);
	return true;
}

int pathspec_add(struct pathspec *spec, const struct repo *repo, const char *word,
		 struct error *err)
{
	struct repo from = { .top = repo->top, .prefix = repo->prefix };
	const char *rest = word;
	str_vec *list = &spec->included;

	if (skip(&rest, ":")) {
		const bool is_long = skip(&rest, "(");

		do {
			if (skip(&rest, is_long ? "top" : "/"))
				from.prefix = "";
			else if (is_long ? skip(&rest, "exclude")
					 : skip(&rest, "!") || skip(&rest, "^"))
				list = &spec->excluded;
			else
				break;
		} while (!is_long || skip(&rest, ","));
		if (is_long && !skip(&rest, ")"))
			return error_set(
				err, "in '%s', only the magic 'top' and 'exclude' is known", word);
	}

	const char *pattern = path_from_top(&spec->arena, &from, rest, err);

	if (!pattern)
		return -1;
	vec_push(list, pattern);
	return 0;
}

static bool any_matches(const str_vec *patterns, const char *path)
{
	vec_each(pattern, patterns)
		if (path_within(path, *pattern) || !fnmatch(*pattern, path, 0))
			return true;
	return false;
}

bool pathspec_matches(const struct pathspec *spec, const char *path)
{
	if (!path || !spec)
		return path != NULL;
	return (!spec->included.nr || any_matches(&spec->included, path)) &&
	       !any_matches(&spec->excluded, path);
}

void pathspec_release(struct pathspec *spec)
{
	vec_release(&spec->included);
	vec_release(&spec->excluded);
	arena_release(&spec->arena);
}
