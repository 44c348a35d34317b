/* Building text, and finding one's way in the text of C without parsing it. */
#ifndef FRONTEND_TEXT_H
#define FRONTEND_TEXT_H

#include "util/arena.h"
#include "util/buffer.h"
#include "util/intern.h"
#include "util/str.h"

/* Moves the buffer's text into the arena, and releases the buffer. */
char *text_finish(struct buffer *text, struct arena *arena);

/* The length of the identifier or number at "text", or 0. */
size_t text_word(const char *text, const char *end);

/* Adds every identifier, also those within literals and comments. */
void text_identifiers(const char *text, size_t size, struct intern *names);

/*
 * These are for code that clang printed, which has no comments. They skip string and character
 * literals.
 */
const char *text_find(const char *code, const char *from, const char *token);
const char *text_after_group(const char *code);

#endif
