/*
 * Compile databases and command lines: no path that passes the filter can be taken for an option.
 */
#include "build/formats.h"
#include "util/buffer.h"
#include "util/words.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct snapshot_file files[] = { { .path = "a.c" }, { .path = "src/b.c" } };
static const struct snapshot snapshot = { .files = files, .nr_files = ARRAY_SIZE(files) };
static const struct flag_base base = { .root = "/top", .folder = "" };

static void check_flags(const str_vec *flags, struct arena *arena)
{
	str_vec again = { 0 };
	const char *path;

	for (uint32_t at = 0; at < flags->nr;)
		if ((*flags->at[at] != '-' && !strstr(flags->at[at], UNKNOWN)) ||
		    (flags_next(flags, &at, &path) != SEARCH_NONE &&
		     (*path == '-' || *path == '@')))
			abort();
	flags_filter(&again, flags, &base, arena);
	if (again.nr > 2 * flags->nr)
		abort();
	vec_release(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer text = { 0 };
	struct listing listing = { 0 };
	struct commands db = { 0 };
	struct flag_base own = base;
	struct error err;
	str_vec words = { 0 }, flags = { 0 };

	own.snapshot = &snapshot;
	buffer_add(&text, data, size);
	read_database(&listing, text.bytes, size, "/top/build", &err);
	commands_fill(&db, &listing.invocations, own, false);
	vec_each(list, &db.lists)
		vec_each(command, list)
			check_flags(&command->flags, &db.arena);
	split_shell_words(&words, text.bytes, &db.arena);
	flags_filter(&flags, &words, &base, &db.arena);
	check_flags(&flags, &db.arena);
	vec_release(&words);
	vec_release(&flags);
	commands_release(&db);
	listing_release(&listing);
	buffer_release(&text);
	return 0;
}
