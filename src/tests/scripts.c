#include "tests/scripts.h"

#include "repo/filetype.h"
#include "tests/naming.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <unistd.h>

static bool is_named_as_helper(const char *path)
{
	const char *name = path_basename(path);
	char word[16];

	/* A number in front, as in t0001-setup.sh, marks a test whatever follows. */
	if (strspn(name + (*name == 't'), "0123456789"))
		return false;
	for (const char *at = name; *at; at += *at != '\0') {
		const size_t length = strcspn(at, "-_.");

		*stpncpy(word, at, MIN(length, sizeof(word) - 1)) = '\0';
		if (has_word("lib libs common helper helpers functions env conftest sharness",
			     word))
			return true;
		at += length;
	}
	return false;
}

bool is_script(const struct change *change, enum side side, const char *path)
{
	const char *extension = path_extension(path);
	const struct snapshot_file *file = snapshot_find(&change->side[side], path);

	if (!has_word(".sh .bash .bats .t .test .py .pl", extension) || !file ||
	    file->mode != MODE_REGULAR || !file_is_of_tests(path) ||
	    path_holds_no_test(change, path) || is_named_as_helper(path) ||
	    path_has_folder(path, "lib .ci .github"))
		return false;

	const char *text = change_read(change, side, path, &(size_t){ 0 });

	if (has_word(".py .pl", extension) && !file_is_of_tests(path_basename(path)))
		return false;
	return text && (starts_with(text, "#!") || has_word(".sh .bash .bats", extension));
}

/* The rest of the next line that starts with "." or "source", or NULL. */
static const char *next_sourced(const char **at)
{
	while (**at) {
		const char *line = *at + strspn(*at, " \t");
		const char *rest =
			skip_prefix(line, ". ") ? line + 2 : skip_prefix(line, "source ");

		*at = strchrnul(line, '\n');
		*at += **at != '\0';
		if (rest)
			return rest;
	}
	return NULL;
}

/* Adds every word and path component on the lines that source a file. */
static void add_sourced(struct intern *names, const char *text)
{
	for (const char *line; (line = next_sourced(&text));) {
		while (*line && *line != '\n') {
			const size_t length = strcspn(line, "/\"' \t;\n");

			intern_add(names, line, length);
			line += length ? length : 1;
		}
	}
}

void find_scripts(str_vec *out, const struct change *change)
{
	const struct snapshot *files = &change->side[NEW];
	struct intern sourced = { 0 };
	str_vec scripts = { 0 };

	for (uint32_t i = 0; i < files->nr_files; i++) {
		const char *path = files->files[i].path;

		if (!is_script(change, NEW, path))
			continue;
		vec_push(&scripts, path);
		add_sourced(&sourced, change_read(change, NEW, path, &(size_t){ 0 }));
	}
	vec_each(path, &scripts)
		if (!intern_find_string(&sourced, path_basename(*path)))
			vec_push(out, *path);
	vec_release(&scripts);
	intern_release(&sourced);
}

/* A script that sources "./file", or names "../file", expects to start in its own folder. */
static bool starts_beside_itself(const struct change *change, const char *path, const char *text,
				 struct arena *arena)
{
	const char *rest = text;

	for (const char *at = text; (at = strstr(at, "../")); at++)
		if (at > text && strchr(" \t\n=(\"'", at[-1]) && !(at - text > 1 && at[-2] == ')'))
			return true;
	for (const char *line; (line = next_sourced(&rest));) {
		const char *name = arena_strndup(arena, line, strcspn(line, " \t;\n"));

		if (snapshot_find(&change->side[NEW],
				  path_join(arena, path_dirname(arena, path), name)))
			return true;
	}
	return false;
}

static void add_interpreter(str_vec *args, const char *path, const char *text, struct arena *arena)
{
	if (starts_with(text, "#!"))
		split_at(args, arena_strndup(arena, text + 2, strcspn(text + 2, "\n")), BLANKS,
			 arena);
	if (!args->nr)
		vec_push(args,
			 equals(path_extension(path), ".sh") ? "sh" : path_extension(path) + 1);
}

void script_command(struct job *job, const struct change *change, const char *path,
		    struct arena *arena)
{
	const char *text = change_read(change, NEW, path, &(size_t){ 0 });
	const char *top = change->repo->top ? change->repo->top : "/";
	const bool is_beside = starts_beside_itself(change, path, text, arena);
	str_vec args = { 0 };

	job->folder = is_beside ? path_join(arena, top, path_dirname(arena, path)) : top;
	if (!starts_with(text, "#!") || access(path_join(arena, top, path), X_OK))
		add_interpreter(&args, path, text, arena);
	vec_push(&args, arena_printf(arena, "./%s", is_beside ? path_basename(path) : path));
	vec_push(&args, NULL);
	job->args = arena_copy(arena, args.at, args.nr, sizeof(*args.at));
	vec_release(&args);
}
