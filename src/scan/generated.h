/*
 * Untracked files, such as generated headers, that are given to both versions so that each can be
 * parsed.
 */
#ifndef SCAN_GENERATED_H
#define SCAN_GENERATED_H

#include "util/buffer.h"
#include "util/vec.h"

/* A file that git does not track, such as a generated header. */
struct generated_file {
	const char *path, *disk_path;
};

typedef VEC(struct generated_file) generated_vec;

/* What is given to both versions. */
struct generated_files {
	const generated_vec *files;
	const char *top;      /* the repository's root as they spell it; may be NULL */
	const str_vec *flags; /* a #define of a macro that these set or unset is dropped; or NULL */
};

/*
 * Appends the text of the generated file at "path", with absolute #include paths made relative, so
 * that they find the version being parsed.
 */
void generated_adapt(struct buffer *out, const struct buffer *text, const char *path,
		     const struct generated_files *generated_files);

#endif
