#include "tests/exits.h"

#include "util/buffer.h"
#include "util/str.h"

#include <dirent.h>
#include <unistd.h>

/* A file that cannot be read counts as instrumented. */
static bool is_instrumented(struct exit_reader *reader, const char *path)
{
	const uint32_t id = intern_add_string(&reader->paths, path);
	struct buffer bytes = { 0 };

	if (id > reader->is_instrumented.nr)
		vec_push(&reader->is_instrumented,
			 *path != '/' || buffer_read_file(&bytes, path) ||
				 memmem(buffer_string(&bytes), bytes.size, "GCOV_PREFIX", 11));
	buffer_release(&bytes);
	return reader->is_instrumented.at[id - 1];
}

static bool program_is_instrumented(struct exit_reader *reader, const char *name)
{
	const char *folders = strchr(name, '/') ? NULL : getenv("PATH");
	struct buffer path = { 0 };
	bool is_found = false;

	while (folders && *folders && !is_found) {
		const size_t length = strcspn(folders, ":");

		buffer_truncate(&path, 0);
		buffer_printf(&path, "%.*s/%s", (int)length, folders, name);
		is_found = !access(path.bytes, X_OK);
		folders += length + (folders[length] != '\0');
	}

	const bool result = is_instrumented(reader, is_found ? path.bytes : name);

	buffer_release(&path);
	return result;
}

static bool is_system_library(const char *path)
{
	return starts_with(path, "/lib") || starts_with(path, "/usr/lib");
}

/* Each line starts with a process id. A forked child writes to the same log, and is ignored. */
static bool log_shows_loss(struct exit_reader *reader, char *text, long pid)
{
	bool has_counters = false;

	while (text) {
		char *line = strsep(&text, "\n");
		const char *name;

		if (strtol(line, &line, 10) != pid)
			continue;
		if ((name = skip_prefix(line, ":\tinitialize program: ")))
			has_counters = has_counters || program_is_instrumented(reader, name);
		else if ((name = skip_prefix(line, ":\tcalling init: ")) &&
			 !is_system_library(name))
			has_counters = has_counters || is_instrumented(reader, name);
		else if (starts_with(line, ":\tcalling fini:  ["))
			return false;
	}
	return has_counters;
}

bool counters_were_lost(struct exit_reader *reader, const char *folder)
{
	DIR *logs = opendir(folder);
	bool is_lost = false;

	for (const struct dirent *entry; logs && !is_lost && (entry = readdir(logs));) {
		const char *pid = skip_prefix(entry->d_name, EXIT_LOG_NAME ".");
		struct buffer path = { 0 }, text = { 0 };

		if (!pid)
			continue;
		buffer_printf(&path, "%s/%s", folder, entry->d_name);
		is_lost = buffer_read_file(&text, path.bytes) ||
			  log_shows_loss(reader, text.bytes, strtol(pid, NULL, 10));
		buffer_release(&path);
		buffer_release(&text);
	}
	if (logs)
		closedir(logs);
	return is_lost;
}

void exit_reader_release(struct exit_reader *reader)
{
	intern_release(&reader->paths);
	vec_release(&reader->is_instrumented);
}
