/*
 * Untracked files, such as generated headers, that are "lent" to both versions so that each can be
 * parsed.
 */
#ifndef SCAN_LENT_H
#define SCAN_LENT_H

#include "util/buffer.h"
#include "util/vec.h"

/* A file that git does not track, such as a generated header. */
struct lent_file {
	const char *path, *disk_path;
};

typedef VEC(struct lent_file) lent_vec;

/* What is lent to both versions. */
struct lending {
	const lent_vec *files;
	const char *top;      /* the repository's root as they spell it; may be NULL */
	const str_vec *flags; /* a #define of a macro that these set or unset is dropped; or NULL */
};

/*
 * Appends the text of the lent file at "path", with absolute #include paths made relative, so that
 * they find the version being parsed.
 */
void lent_adapt(struct buffer *out, const struct buffer *text, const char *path,
		const struct lending *lending);

#endif
