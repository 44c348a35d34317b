#include "build/probe.h"

#include "util/digest.h"
#include "util/folder.h"
#include "util/path.h"
#include "util/process.h"
#include "util/str.h"
#include "util/words.h"
#include "util/write.h"

#include <inttypes.h>
#include <unistd.h>

static bool is_in_repository(const struct repo *repo, const char *path)
{
	return (repo->top && path_within(path, repo->top)) || path_within(path, repo->common_dir);
}

static bool may_run(const struct repo *repo, const char *path)
{
	char *real = *path == '/' && !access(path, X_OK) ? realpath(path, NULL) : NULL;
	const bool is_outside =
		real && !is_in_repository(repo, real) && !is_in_repository(repo, path);

	free(real);
	return is_outside;
}

const char *probe_locate(const struct repo *repo, const char *name, struct arena *arena)
{
	const char *search = getenv("PATH"), *found = NULL;
	str_vec folders = { 0 };

	if (strchr(name, '/'))
		return may_run(repo, name) ? name : NULL;
	split_at(&folders, search ? search : "", ":", arena);
	vec_each(folder, &folders)
		if (!found && may_run(repo, path_join(arena, *folder, name)))
			found = path_join(arena, *folder, name);
	vec_release(&folders);
	return found;
}

/* The key includes the compiler's modification time, so an upgrade invalidates the entry. */
static const char *cache_path(const char *cache_dir, const char *path, const str_vec *flags,
			      struct arena *arena)
{
	struct buffer key = { 0 };
	char hex[DIGEST_HEX_SIZE];

	buffer_printf(&key, "%s %" PRId64, path, file_time(path));
	vec_each(flag, flags)
		buffer_printf(&key, " %s", *flag);
	digest_to_hex(hex, digest_of(key.bytes, key.size));
	buffer_release(&key);
	return arena_printf(arena, "%s/compilers/%s", cache_dir, hex);
}

/* Ends a cached answer, so that a truncated one is detected. */
#define LAST_LINE "\nend\n"

static void ask(struct buffer *out, const char *path, const str_vec *flags)
{
	static const char *const question[] = { "-v", "-dM", "-E", "-x", "c", "/dev/null", NULL };
	static const char *const env[] = { "LC_ALL=C", "CPATH", "C_INCLUDE_PATH",
					   "DEPENDENCIES_OUTPUT", NULL };
	struct buffer macros = { 0 };
	str_vec args = { 0 };

	vec_push(&args, path);
	str_vec_append(&args, flags);
	for (size_t i = 0; i < ARRAY_SIZE(question); i++)
		vec_push(&args, question[i]);
	buffer_truncate(out, 0);
	if (process_run(&(struct process_spec){ args.at, env, "/" }, &macros, out))
		buffer_truncate(out, 0);
	else
		buffer_printf(out, "\n%s", buffer_string(&macros));
	buffer_add_string(out, LAST_LINE);
	buffer_release(&macros);
	vec_release(&args);
}

char *probe_run(const char *path, const str_vec *flags, const char *cache_dir, struct arena *arena)
{
	const char *kept = cache_dir ? cache_path(cache_dir, path, flags, arena) : NULL;
	struct buffer text = { 0 };

	if (!kept || buffer_read_file(&text, kept) || !ends_with(buffer_string(&text), LAST_LINE)) {
		ask(&text, path, flags);
		if (kept)
			replace_file(kept, text.bytes, text.size);
	}

	char *answer = strstr(text.bytes, "\n#define ") ? arena_strdup(arena, text.bytes) : NULL;

	buffer_release(&text);
	return answer;
}
