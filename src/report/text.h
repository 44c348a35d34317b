/*
 * Text from a repository may hold any bytes. These functions spell out whatever could steer a
 * terminal or reorder a line (controls, bidirectional marks, bytes that are not UTF-8), so what
 * they append is always valid UTF-8 that shows as it is.
 */
#ifndef REPORT_TEXT_H
#define REPORT_TEXT_H

#include "util/buffer.h"

#include <stdint.h>

enum color {
	COLOR_PLAIN,
	COLOR_META,
	COLOR_FRAG,
	COLOR_OLD,
	COLOR_NEW,
	COLOR_COMMIT,
	COLOR_IMPACT,
	COLOR_REASON,
	COLOR_PROVED,
	COLOR_WARNING,
	NR_COLORS
};

/* Escape sequences; "" for none. */
struct palette {
	char sequence[NR_COLORS][80];
};

/* A line of source, which keeps its tabs. */
void text_add_source(struct buffer *out, const char *bytes, size_t size);

/* A name or a message, whose tabs are spelled out too. */
void text_add(struct buffer *out, const char *text);

/* Formats as text_add() would, in a colour. "palette" may be NULL. */
void text_paint(struct buffer *out, const struct palette *palette, enum color color,
		const char *format, ...) PRINTF_LIKE(4, 5);
void text_color_on(struct buffer *out, const struct palette *palette, enum color color);
void text_color_off(struct buffer *out, const struct palette *palette, enum color color);

/* Keeps every valid character, controls too, and puts U+FFFD for each other byte. */
void text_add_utf8(struct buffer *out, const char *text);

/* The columns that text_add_source() fills, if "start" of them are filled before it. */
size_t text_width(const char *bytes, size_t size, size_t start);
size_t text_string_width(const char *text);
void text_pad(struct buffer *out, size_t filled, size_t wanted);

static inline const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

#endif
