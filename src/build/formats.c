#include "build/formats.h"

#include "util/buffer.h"
#include "util/path.h"

void listing_release(struct listing *listing)
{
	invocations_release(&listing->invocations);
	vec_release(&listing->generators);
	vec_each(test, &listing->tests)
		vec_release(&test->sources);
	vec_release(&listing->tests);
	arena_release(&listing->arena);
	*listing = (struct listing){ 0 };
}

char *listing_read(struct listing *listing, const char *folder, const char *name)
{
	struct buffer bytes = { 0 };
	char *text = NULL;

	if (!buffer_read_file(&bytes, path_join(&listing->arena, folder, name)))
		text = arena_strndup(&listing->arena, buffer_string(&bytes), bytes.size);
	buffer_release(&bytes);
	return text;
}

const char *listing_read_folder(struct listing *out, const char *folder)
{
	static const struct {
		void (*read)(struct listing *out, const char *folder);
		const char *marker;
	} formats[] = {
		{ read_ninja, "build.ninja" },
		{ read_cmake_makefiles, "CMakeFiles/TargetDirectories.txt" },
		{ read_automake, "config.status" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		formats[i].read(out, folder);
		if (out->invocations.nr)
			return formats[i].marker;
	}
	return NULL;
}
