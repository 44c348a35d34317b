/* What the readers of Makefiles, CMake and Meson files share. */
#ifndef BUILD_READER_H
#define BUILD_READER_H

#include "build/scripts.h"

enum truth {
	TRUTH_NO,
	TRUTH_UNKNOWN,
	TRUTH_YES,
};

static inline enum truth truth_of(bool value)
{
	return value ? TRUTH_YES : TRUTH_NO;
}

static inline enum truth truth_not(enum truth truth)
{
	return (enum truth)(TRUTH_YES - truth);
}

/* The conditionals that are open. A zeroed stack has none. */
struct branches {
	VEC(struct branch {
		enum truth is_taken; /* the present branch, and all that enclose it */
		enum truth is_open;  /* whether a later branch may yet be taken */
	}) stack;
};

enum truth branches_taken(const struct branches *branches);
void branches_if(struct branches *branches, enum truth condition);
void branches_else(struct branches *branches, enum truth condition);
void branches_end(struct branches *branches);

struct build_reader {
	const struct build_tree *tree;
	struct build_facts facts;
	struct arena arena; /* lasts as long as the build */
};

void reader_release(struct build_reader *reader);

/* Notes a file, or a pattern of them, that the build turns into C or into an object. */
void reader_note_input(struct build_reader *reader, const char *name);

/* Notes each -D in some text as possible, and "with_types" each flag that alters types too. */
void reader_note_flags(struct build_reader *reader, const char *text, bool with_types);

/* The decoded text of a build file, or NULL. */
char *reader_text(struct build_reader *reader, const char *path);

/* The path from the root for "path" as "folder" sees it; NULL if it is unknown or outside. */
const char *reader_path(struct arena *arena, const char *folder, const char *path);

/* Appends the files that a shell pattern, from the root, matches. */
void reader_glob(str_vec *out, const struct build_reader *reader, const char *pattern,
		 bool any_depth);

/* Notes a header, a pattern of them or a folder that an install rule names. */
void reader_install(struct build_reader *reader, const char *folder, const char *name);

/* A bound on the bytes and steps that a build file may cost. Returns whether any is left. */
static inline bool fuel_spend(int64_t *fuel, size_t amount)
{
	return (*fuel -= (int64_t)amount + 1) > 0;
}

#define READING_DEPTH_LIMIT 64

#endif
