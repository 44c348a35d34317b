/* Any text, read as each kind of build file. */
#include "../helper/memory-tree.h"
#include "util/buffer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_as(const char *name, const char *text)
{
	const struct snapshot_file files[] = {
		{ .path = name, .id = text },
		{ .path = "src/a.c", .id = "" },
		{ .path = "src/a.h", .id = "" },
	};
	const struct snapshot snapshot = { .files = files, .nr_files = ARRAY_SIZE(files) };
	const struct build_tree tree = memory_tree(&snapshot);
	struct scripts *build = scripts_open(&tree);
	struct arena arena = { 0 };
	struct command command = { 0 };

	scripts_command(&command, build, "src/a.c", true, &arena);
	vec_release(&command.flags);
	arena_release(&arena);
	scripts_close(build);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const names[] = { "Makefile", "Makefile.am", "CMakeLists.txt",
					     "meson.build" };
	struct buffer text = { 0 };

	buffer_add(&text, data, size);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		read_as(names[i], text.bytes);
	buffer_release(&text);
	return 0;
}
