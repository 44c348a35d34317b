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

/* The stack of open conditionals, in three-valued logic. A zeroed stack is empty. */
struct branches {
	VEC(struct branch {
		enum truth is_taken; /* the current branch, and all that enclose it */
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
	struct arena arena; /* lasts as long as the reader */
};

void reader_release(struct build_reader *reader);

/* Notes a file, or a pattern of them, that the build turns into C or into an object. */
void reader_note_input(struct build_reader *reader, const char *name);

/*
 * Notes each -D in the text as a possible flag. With "with_types", also those that alter semantics.
 */
void reader_note_flags(struct build_reader *reader, const char *text, bool with_types);

/* The decoded text of a build file, or NULL. */
char *reader_text(struct build_reader *reader, const char *path);

/* Resolves "path" in "folder", relative to the root. NULL if it is unknown or lies outside. */
const char *reader_path(struct arena *arena, const char *folder, const char *path);

/* Appends the files that a shell pattern, from the root, matches. */
void reader_glob(str_vec *out, const struct build_reader *reader, const char *pattern,
		 bool any_depth);

/* Notes a header, a pattern of them or a folder that an install rule names. */
void reader_install(struct build_reader *reader, const char *folder, const char *name);

/* Charges bytes or steps against a build file's work limit. Returns whether any work is left. */
static inline bool spend_work(int64_t *work_left, size_t amount)
{
	return (*work_left -= (int64_t)amount + 1) > 0;
}

#define READING_DEPTH_LIMIT 64

#endif
