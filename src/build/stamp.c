/* The stamp file is a list of records, each a letter, a text and a NUL. */
#include "build/stamp.h"

#include "util/digest.h"
#include "util/folder.h"
#include "util/path.h"
#include "util/str.h"
#include "util/write.h"

#include <errno.h>

enum record {
	RECORD_COPY = 'c',
	RECORD_FOLDER = 'f',
	RECORD_ARGUMENT = 'a',
	RECORD_SCRIPT = 's',
};

static const char *stamp_path(const struct repo *repo, struct arena *arena)
{
	return path_join(arena, repo->common_dir, "cia/configured");
}

bool stamp_read(struct stamp *out, const struct repo *repo, struct arena *arena)
{
	struct buffer bytes = { 0 };
	str_vec args = { 0 }, scripts = { 0 };

	*out = (struct stamp){ .folder = "", .time = file_time(stamp_path(repo, arena)) };
	buffer_read_file(&bytes, stamp_path(repo, arena));
	for (size_t at = 0; at < bytes.size && bytes.bytes[at];
	     at += strlen(bytes.bytes + at) + 1) {
		const char *text = arena_strdup(arena, bytes.bytes + at + 1);

		if (bytes.bytes[at] == RECORD_COPY)
			out->copy = text;
		else if (bytes.bytes[at] == RECORD_FOLDER)
			out->folder = text;
		else if (bytes.bytes[at] == RECORD_ARGUMENT)
			vec_push(&args, text);
		else
			vec_push(&scripts, text);
	}
	out->args = arena_copy(arena, args.at, out->nr_args = args.nr, sizeof(*args.at));
	out->scripts =
		arena_copy(arena, scripts.at, out->nr_scripts = scripts.nr, sizeof(*scripts.at));
	vec_release(&args);
	vec_release(&scripts);
	buffer_release(&bytes);

	/* The build's own paths are absolute, so it does not survive a move of the repository. */
	return out->copy && path_within(out->copy, path_join(arena, repo->common_dir, "cia")) &&
	       file_time(out->copy);
}

static void add_record(struct buffer *out, enum record kind, const char *text)
{
	buffer_add_char(out, (char)kind);
	buffer_add(out, text, strlen(text) + 1);
}

int stamp_write(const struct stamp *stamp, const struct repo *repo, struct error *err)
{
	struct buffer bytes = { 0 };
	struct arena arena = { 0 };
	const char *path = stamp_path(repo, &arena);

	add_record(&bytes, RECORD_COPY, stamp->copy);
	add_record(&bytes, RECORD_FOLDER, stamp->folder);
	for (uint32_t i = 0; i < stamp->nr_args; i++)
		add_record(&bytes, RECORD_ARGUMENT, stamp->args[i]);
	for (uint32_t i = 0; i < stamp->nr_scripts; i++)
		add_record(&bytes, RECORD_SCRIPT, stamp->scripts[i]);

	const int status = replace_file(path, bytes.bytes, bytes.size)
				   ? error_set(err, "cannot write '%s': %s", path, strerror(errno))
				   : 0;

	buffer_release(&bytes);
	arena_release(&arena);
	return status;
}

const char *stamp_describe_script(const struct repo *repo, const char *path, struct arena *arena)
{
	struct buffer text = { 0 };
	char hex[DIGEST_HEX_SIZE];

	buffer_read_file(&text, path_join(arena, repo->top, path));
	digest_to_hex(hex, digest_of(buffer_string(&text), text.size));
	buffer_release(&text);
	return arena_printf(arena, "%s %s", hex, path);
}

const char *stamp_find_stale(const struct stamp *stamp, const struct change *change,
			     struct arena *arena)
{
	for (uint32_t i = 0; change->repo->top && i < stamp->nr_scripts; i++) {
		const char *path = strchr(stamp->scripts[i], ' ');
		const int64_t time =
			path ? file_time(path_join(arena, change->repo->top, ++path)) : 0;

		if (path && (!time || time >= stamp->time) &&
		    !equals(stamp->scripts[i], stamp_describe_script(change->repo, path, arena)))
			return path;
	}
	return NULL;
}
