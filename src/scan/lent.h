/* Files from outside both versions, which each is parsed with. */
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
	const char *top;      /* the folder by which they know the repository; may be NULL */
	const str_vec *flags; /* a #define of a macro that these set or unset is dropped; or NULL */
};

/* Appends the text of the file at "path", with its #include lines turned to the version at hand. */
void lent_adapt(struct buffer *out, const struct buffer *text, const char *path,
		const struct lending *lending);

#endif
