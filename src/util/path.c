#include "util/path.h"

#include "util/str.h"

#include <ctype.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

const char *path_basename(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

const char *path_extension(const char *path)
{
	const char *name = path_basename(path), *dot = strrchr(name, '.');

	return dot && dot != name ? dot : name + strlen(name);
}

const char *path_dirname(struct arena *arena, const char *path)
{
	const char *slash = strrchr(path, '/');

	if (slash == path)
		return "/";
	return slash ? arena_strndup(arena, path, (size_t)(slash - path)) : "";
}

static void add_component(struct buffer *out, const char *name, size_t length)
{
	if (!length || (length == 1 && *name == '.'))
		return;
	if (length == 2 && starts_with(name, "..") && out->size) {
		const char *last = path_basename(out->bytes);
		const size_t kept = (size_t)(last - out->bytes);

		if (!equals(last, "..")) {
			buffer_truncate(out, kept > 1 ? kept - 1 : kept);
			return;
		}
	}
	if (out->size && out->bytes[out->size - 1] != '/')
		buffer_add_char(out, '/');
	buffer_add(out, name, length);
}

static void add_components(struct buffer *out, const char *path)
{
	if (*path == '/') {
		buffer_truncate(out, 0);
		buffer_add_char(out, '/');
	}
	while (*path) {
		const size_t length = strcspn(path, "/");

		add_component(out, path, length);
		path += length + (path[length] == '/');
	}
}

void path_resolve(struct buffer *out, const char *folder, const char *path)
{
	buffer_truncate(out, 0);
	buffer_add(out, "", 0);
	add_components(out, folder);
	add_components(out, path);
}

const char *path_join(struct arena *arena, const char *folder, const char *path)
{
	struct buffer joined = { 0 };

	path_resolve(&joined, folder, path);
	path = arena_strdup(arena, joined.bytes);
	buffer_release(&joined);
	return path;
}

bool path_escapes(const char *path)
{
	return *path == '/' || path_within(path, "..");
}

const char *path_within(const char *path, const char *folder)
{
	const char *rest = skip_prefix(path, folder);

	if (!rest || !*folder || !*rest || rest[-1] == '/')
		return rest;
	return *rest == '/' ? rest + 1 : NULL;
}

int path_depth(const char *path)
{
	int nr = 0;

	for (; *path; path++)
		nr += *path == '/';
	return nr;
}

size_t path_shared_length(const char *a, const char *b)
{
	size_t shared = 0;

	for (size_t i = 0; a[i] && a[i] == b[i]; i++)
		if (a[i] == '/')
			shared = i + 1;
	return shared;
}

bool path_ends_with(const char *path, const char *tail)
{
	if (!ends_with(path, tail))
		return false;

	const size_t start = strlen(path) - strlen(tail);

	return !start || path[start - 1] == '/';
}

bool path_has_folder(const char *path, const char *names)
{
	for (const char *slash; (slash = strchr(path, '/')); path = slash + 1) {
		char name[NAME_MAX + 1] = "";

		for (size_t i = 0; path + i < slash && i < NAME_MAX; i++)
			name[i] = (char)tolower((unsigned char)path[i]);
		if (has_word(names, name))
			return true;
	}
	return false;
}

/* Whether the components of "pattern" match the first components of "path". */
static bool components_match(char *const *pattern, size_t nr_pattern, char *const *path,
			     size_t nr_path)
{
	size_t at = 0, next = 0, retry_at = 0, retry_next = 0;

	while (at < nr_pattern) {
		if (equals(pattern[at], "**")) {
			retry_at = ++at;
			retry_next = next;
		} else if (next < nr_path && !fnmatch(pattern[at], path[next], 0)) {
			at++;
			next++;
		} else if (retry_at && retry_next < nr_path) {
			at = retry_at;
			next = ++retry_next;
		} else {
			return false;
		}
	}
	return true;
}

static size_t split_components(char **out, char *text)
{
	size_t nr = 0;

	for (char *name; (name = strsep(&text, "/"));)
		if (*name && !equals(name, "."))
			out[nr++] = name;
	return nr;
}

bool path_matches(const char *pattern, const char *path)
{
	const char *slash = strchr(pattern, '/');
	char *pattern_copy = xstrdup(pattern), *path_copy = xstrdup(path), anywhere[] = "**";
	char **parts = xcalloc(strlen(pattern) + strlen(path) + 1, sizeof(*parts));
	size_t nr = 0;

	if (!slash || !slash[1])
		parts[nr++] = anywhere;
	nr += split_components(parts + nr, pattern_copy);

	const size_t nr_path = split_components(parts + nr, path_copy);
	const bool matches = *pattern && components_match(parts, nr, parts + nr, nr_path);

	free(parts);
	free(pattern_copy);
	free(path_copy);
	return matches;
}
