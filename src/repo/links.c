#include "repo/links.h"

#include "repo/objects.h"
#include "util/path.h"

#include <limits.h>
#include <string.h>

#define LINKS_LIMIT 40

/* The link that the shortest leading part of "path" names, if any. */
static const struct snapshot_file *first_link(const struct snapshot *snapshot, char *path)
{
	for (char *end = path; *end;) {
		end = strchrnul(end + 1, '/');

		const char kept = *end;

		*end = '\0';

		const struct snapshot_file *file = snapshot_find(snapshot, path);

		*end = kept;
		if (file && file->mode == MODE_LINK)
			return file;
	}
	return NULL;
}

static bool replace_link(struct buffer *path, const struct snapshot_file *link)
{
	struct buffer target = { 0 };
	struct arena arena = { 0 };
	struct error ignored;
	const bool is_read = file_read(&target, link, &ignored) > 0 && target.size < PATH_MAX;

	buffer_add_string(&target, path->bytes + strlen(link->path));
	path_resolve(path, path_dirname(&arena, link->path), target.bytes);
	buffer_release(&target);
	arena_release(&arena);
	return is_read;
}

bool snapshot_resolve(struct buffer *out, const struct snapshot *snapshot, const char *path)
{
	path_resolve(out, "", path);
	for (int nr = 0; nr < LINKS_LIMIT && !path_escapes(out->bytes); nr++) {
		const struct snapshot_file *link = first_link(snapshot, out->bytes);

		if (!link)
			return true;
		if (!replace_link(out, link))
			break;
	}
	return false;
}

const struct snapshot_file *snapshot_follow(const struct snapshot *snapshot, const char *path)
{
	const struct snapshot_file *file = snapshot_find(snapshot, path);
	struct buffer resolved = { 0 };

	if (file && file->mode != MODE_LINK)
		return file;
	file = snapshot_resolve(&resolved, snapshot, path) ? snapshot_find(snapshot, resolved.bytes)
							   : NULL;
	buffer_release(&resolved);
	return file;
}
