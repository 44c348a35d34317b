/* The state of a CMake project while it is read, shared by cmake.c and cmake-commands.c. */
#ifndef BUILD_CMAKE_PROJECT_H
#define BUILD_CMAKE_PROJECT_H

#include "build/cmake-script.h"
#include "util/path.h"

struct usage {
	str_vec flags, libraries;
};

struct target {
	uint32_t folder;
	struct usage own, offered; /* CMake's PRIVATE and INTERFACE requirements */
};

struct cmake {
	struct cmake_script script;
	struct arena *arena;
	struct intern folder_paths, target_names, source_paths;
	VEC(str_vec) folder_flags; /* these three are indexed by interned id - 1 */
	VEC(struct target) targets;
	id_vec source_targets;
	uint32_t folder; /* the folder that is being read */
	unsigned depth;
};

static inline const char *cmake_folder_path(const struct cmake *cmake)
{
	return intern_bytes(&cmake->folder_paths, cmake->folder);
}

static inline const char *cmake_absolute(struct cmake *cmake, const char *path)
{
	return path_join(cmake->arena,
			 path_join(cmake->arena, BUILD_ROOT, cmake_folder_path(cmake)), path);
}

static inline const char *cmake_value(const struct cmake *cmake, const char *name)
{
	const char *value = cmake_get(&cmake->script, name);

	return value ? value : "";
}

/* cmake.c. Both do nothing if "path" is NULL. */
void cmake_read_file(struct cmake *cmake, const char *path);
void cmake_read_folder(struct cmake *cmake, const char *path);

/* cmake-commands.c: evaluates a command that has at least one argument. */
void cmake_run_call(struct cmake *cmake, const struct cmake_call *call);

/* Notes libraries, installed headers and generator inputs, whether or not the branch is taken. */
void cmake_note_products(struct cmake *cmake, const struct cmake_call *call);

/*
 * Notes flags as possible, for what is not evaluated: properties, functions and unknown branches.
 */
void cmake_note_flags(struct cmake *cmake, const struct cmake_call *call);

#endif
