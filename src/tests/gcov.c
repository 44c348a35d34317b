#include "tests/gcov.h"

#include "util/folder.h"
#include "util/path.h"
#include "util/process.h"
#include "util/str.h"

#include <errno.h>
#include <fts.h>
#include <jansson.h>
#include <unistd.h>

enum {
	STAMP_SIZE = 4,
	OLDEST_LLVM = 11,
	NEWEST_LLVM = 30,
};

/* One .gcda file, and the source whose lines are being read from it. */
struct reading {
	struct counters *out;
	struct gcov_reader *reader;
	const char *data;  /* the .gcda file, in the temporary folder */
	const char *notes; /* the .gcno file, in the build */
	id_vec files;	   /* the files that the source's name may refer to */
	struct arena arena;
};

static void try_source(struct reading *reading, const char *folder, const char *name)
{
	struct gcov_reader *reader = reading->reader;
	char *real = realpath(
		*name == '/' ? name : arena_printf(&reading->arena, "%s/%s", folder, name), NULL);
	const char *path = real ? path_within(real, reader->top) : NULL;

	if (path && snapshot_find(reader->files, path)) {
		id_vec_add(&reading->files, intern_add_string(&reader->recording->paths, path));
		if (file_is_newer(real, reading->notes))
			reader->newer_source = arena_strdup(&reader->arena, path);
	}
	free(real);
}

/* Clang does not record its working folder, so try the object's folder and those above it. */
static void begin_source(struct reading *reading, const char *folder, const char *name)
{
	reading->files.nr = 0;
	if (folder) {
		try_source(reading, folder, name);
		return;
	}
	for (folder = reading->notes; path_depth(folder) > 1;) {
		folder = path_dirname(&reading->arena, folder);
		try_source(reading, folder, name);
	}
	try_source(reading, reading->reader->top, name);
}

/*
 * If the name is ambiguous, the line counts as run in every candidate, and as instrumented in none.
 */
static void add_line(struct reading *reading, long long line, bool has_run)
{
	vec_each(file, &reading->files) {
		const struct line_range range = { *file, (uint32_t)line, (uint32_t)line };

		if (line < 1 || line > 999999999)
			return;
		if (reading->files.nr == 1)
			vec_push(&reading->out->counted, range);
		if (has_run)
			vec_push(&reading->out->ran, range);
	}
}

static bool read_json(struct reading *reading, const struct buffer *text)
{
	json_t *root = json_loadb(buffer_string(text), text->size, JSON_DECODE_INT_AS_REAL, NULL);
	const json_t *files = json_object_get(root, "files");
	const char *folder = json_string_value(json_object_get(root, "current_working_directory"));

	for (size_t f = 0; f < json_array_size(files); f++) {
		const json_t *file = json_array_get(files, f),
			     *lines = json_object_get(file, "lines");
		const char *name = json_string_value(json_object_get(file, "file"));

		begin_source(reading, folder, name ? name : "");
		for (size_t i = 0; i < json_array_size(lines); i++) {
			const json_t *line = json_array_get(lines, i);

			add_line(reading,
				 (long long)json_number_value(json_object_get(line, "line_number")),
				 json_number_value(json_object_get(line, "count")) != 0);
		}
	}
	json_decref(root);
	return files;
}

static bool read_with_gcov(struct reading *reading, const char *tool)
{
	const struct process_spec spec = { GIT_ARGS(tool, "--json-format", "--stdout",
						    reading->data),
					   .env = GIT_ARGS("LC_ALL=C") };
	struct buffer text = { 0 }, errors = { 0 };

	/* gcov exits with 0 even when it complains of foreign or stale counters. */
	const bool is_read = !process_run(&spec, &text, &errors) &&
			     !strstr(buffer_string(&errors), ":version '") &&
			     !strstr(buffer_string(&errors), "mismatch") &&
			     !strstr(buffer_string(&errors), "corrupt") &&
			     read_json(reading, &text);

	buffer_release(&text);
	buffer_release(&errors);
	return is_read;
}

/* llvm-cov has no JSON format. Its lines are "file:<name>" and "lcount:<line>,<count>". */
static bool read_with_llvm(struct reading *reading, const char *tool)
{
	const struct process_spec spec = { GIT_ARGS(tool, "gcov", "-i", reading->data),
					   .folder = path_dirname(&reading->arena, reading->data) };
	struct buffer text = { 0 }, errors = { 0 };
	const bool is_read =
		!process_run(&spec, NULL, &errors) && !errors.size &&
		!buffer_read_file(&text, arena_printf(&reading->arena, "%s.gcov", reading->data));

	for (char *rest = is_read ? text.bytes : NULL; rest;) {
		char *line = strsep(&rest, "\n");

		if (starts_with(line, "file:")) {
			begin_source(reading, NULL, line + strlen("file:"));
		} else if (starts_with(line, "lcount:")) {
			const long long number = strtoll(line + strlen("lcount:"), &line, 10);

			add_line(reading, number, !equals(line, ",0"));
		}
	}
	reading->out->is_rough |= is_read;
	buffer_release(&text);
	buffer_release(&errors);
	return is_read;
}

static bool read_with(struct reading *reading, struct gcov_tool *chosen, const char *name,
		      bool is_llvm)
{
	if (!(is_llvm ? read_with_llvm : read_with_gcov)(reading, name))
		return false;
	*chosen = (struct gcov_tool){ name, is_llvm };
	return true;
}

/* The stamp of GCC 12.2 is "B22*", backwards. Clang's is that of GCC 4.8, or of 11.1. */
static bool find_tool(struct reading *reading, struct gcov_tool *tool, const char *stamp)
{
	struct arena *arena = &reading->reader->arena;
	const int major = (stamp[3] - 'A') * 10 + stamp[2] - '0';

	if (read_with(reading, tool, "gcov", false) ||
	    read_with(reading, tool, arena_printf(arena, "gcov-%d", major), false))
		return true;
	if (memcmp(stamp, "*804", STAMP_SIZE) && memcmp(stamp, "*11B", STAMP_SIZE))
		return false;
	for (int version = NEWEST_LLVM; version >= OLDEST_LLVM; version--)
		if (read_with(reading, tool, arena_printf(arena, "llvm-cov-%d", version), true))
			return true;
	return read_with(reading, tool, "llvm-cov", true);
}

static int read_counters(struct reading *reading, const char *stamp, struct error *err)
{
	struct gcov_reader *reader = reading->reader;
	const uint32_t id = intern_add(&reader->stamps, stamp, STAMP_SIZE);

	while (reader->tools.nr < id)
		vec_push(&reader->tools, (struct gcov_tool){ 0 });

	struct gcov_tool *tool = &reader->tools.at[id - 1];

	if (tool->name ? read_with(reading, tool, tool->name, tool->is_llvm)
		       : find_tool(reading, tool, stamp))
		return 0;
	return error_set(
		err,
		"neither gcov nor llvm-cov can read the counters for '%s'; install the one "
		"that comes with the compiler, or build again",
		reading->notes);
}

/* Both tools expect the .gcno file beside the .gcda file, so link it there. */
static int read_data_file(struct counters *out, struct gcov_reader *reader, const char *prefix,
			  const char *data, struct error *err)
{
	struct reading reading = { out, reader, .data = data };
	const int stem = (int)(strlen(data) - strlen(".gcda"));
	const char *link = arena_printf(&reading.arena, "%.*s.gcno", stem, data);
	struct buffer head = { 0 };
	int status;

	reading.notes = link + strlen(prefix);
	if (symlink(reading.notes, link) || access(reading.notes, R_OK) ||
	    buffer_read_file(&head, data) || head.size < 2 * (size_t)STAMP_SIZE)
		status = error_set(err, "cannot read the counters that go with '%s'; build again",
				   reading.notes);
	else
		status = read_counters(&reading, head.bytes + STAMP_SIZE, err);
	out->nr_files++;
	buffer_release(&head);
	vec_release(&reading.files);
	arena_release(&reading.arena);
	return status;
}

int gcov_read(struct counters *out, struct gcov_reader *reader, const char *prefix,
	      struct error *err)
{
	FTS *walk =
		fts_open((char *const[]){ (char *)prefix, NULL }, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
	int status = 0;

	if (!walk)
		return error_set(err, "cannot read '%s': %s", prefix, strerror(errno));
	for (const FTSENT *entry; !status && (entry = fts_read(walk));)
		if (entry->fts_info == FTS_F && ends_with(entry->fts_path, ".gcda"))
			status = read_data_file(out, reader, prefix, entry->fts_path, err);
	fts_close(walk);
	lines_sort(&out->counted);
	lines_sort(&out->ran);
	return status;
}

void gcov_reader_release(struct gcov_reader *reader)
{
	intern_release(&reader->stamps);
	vec_release(&reader->tools);
	arena_release(&reader->arena);
}
