/* A quick look at C text, without preprocessing it. */
#ifndef SCAN_SCAN_H
#define SCAN_SCAN_H

#include "util/buffer.h"
#include "util/intern.h"

#include <stdbool.h>

enum mention_kind {
	MENTION_QUOTED,
	MENTION_ANGLED,
	MENTION_MACRO,	  /* "name" is a macro, as in "#include MACRO" */
	MENTION_ANYTHING, /* what only the preprocessor can work out */
};

/*
 * A file that the text names in #include, #embed, __has_include or .incbin. Or, if "macro" is set,
 * one that a #define names, in case an #include should use that macro.
 */
struct mention {
	enum mention_kind kind;
	const char *name, *macro;
};

typedef VEC(struct mention) mention_vec;

/*
 * Appends at least the mentions that a compiler would see under any flags: those in false branches
 * and in comments may be there too. A NUL must follow the text.
 */
void scan_mentions(mention_vec *out, const char *text, size_t size, struct arena *arena);

/* Appends the file that a macro's body would name in an #include, if it can name one. */
void scan_definition(mention_vec *out, const char *macro, const char *body, struct arena *arena);

/* Appends the text with a space for each comment and each NUL. The lines keep their numbers. */
void strip_comments(struct buffer *out, const char *text, size_t size);

/*
 * Whether two texts differ in no more than comments, blank lines and the width of spaces. False if
 * either has __LINE__, or syntax that this scan may misread. A NUL must follow each.
 */
bool scan_same_tokens(const char *const text[2], const size_t size[2]);

/* Adds each identifier; with "uses_only", just those in directives and between braces. */
void scan_identifiers(struct intern *names, const char *text, size_t size, bool uses_only);

#endif
