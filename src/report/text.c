#include "report/text.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	TAB_WIDTH = 8,
	SPELLING_SIZE = 16,
};

struct character {
	uint32_t code; /* the byte itself, if it is not valid */
	uint32_t size;
	bool is_valid;
};

/* RFC 3629: overlong forms, surrogates and codes past U+10FFFF are not valid. */
static struct character decode(const char *bytes, size_t size)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const uint8_t lead = *bytes;
	const struct character invalid = { lead, 1, false };
	const uint32_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
	uint32_t code = lead & (0x7f >> length);

	if (lead < 0x80)
		return (struct character){ lead, 1, true };
	if (lead < 0xc0 || lead > 0xf4 || length > size)
		return invalid;
	for (uint32_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return invalid;
		code = code << 6 | (bytes[i] & 0x3f);
	}
	if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return invalid;
	return (struct character){ code, length, true };
}

static bool steers_display(uint32_t code)
{
	return (code >= 0x80 && code <= 0x9f) || code == 0x61c || code == 0x200e ||
	       code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

/* Returns the length of the character's spelling, or zero if it may stand as it is. */
static int spell(char spelling[SPELLING_SIZE], struct character c)
{
	if (!c.is_valid)
		return snprintf(spelling, SPELLING_SIZE, "<%02X>", c.code);
	if (c.code < ' ' || c.code == 0x7f)
		return snprintf(spelling, SPELLING_SIZE, "^%c", (int)(c.code ^ 0x40));
	if (steers_display(c.code))
		return snprintf(spelling, SPELLING_SIZE, "<U+%04X>", c.code);
	return 0;
}

static void add_spelled(struct buffer *out, const char *bytes, size_t size, bool keep_tabs)
{
	size_t copied = 0;

	for (size_t at = 0; at < size;) {
		const struct character c = decode(bytes + at, size - at);
		char spelling[SPELLING_SIZE];

		if (!(keep_tabs && c.code == '\t') && spell(spelling, c)) {
			buffer_add(out, bytes + copied, at - copied);
			buffer_add_string(out, spelling);
			copied = at + c.size;
		}
		at += c.size;
	}
	buffer_add(out, bytes + copied, size - copied);
}

void text_add_source(struct buffer *out, const char *bytes, size_t size)
{
	add_spelled(out, bytes, size, true);
}

void text_add(struct buffer *out, const char *text)
{
	add_spelled(out, text, strlen(text), false);
}

void text_color_on(struct buffer *out, const struct palette *palette, enum color color)
{
	if (palette)
		buffer_add_string(out, palette->sequence[color]);
}

void text_color_off(struct buffer *out, const struct palette *palette, enum color color)
{
	if (palette && *palette->sequence[color])
		buffer_add_string(out, "\033[m");
}

void text_paint(struct buffer *out, const struct palette *palette, enum color color,
		const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		abort();
	va_end(args);
	text_color_on(out, palette, color);
	text_add(out, text);
	text_color_off(out, palette, color);
	free(text);
}

void text_add_utf8(struct buffer *out, const char *text)
{
	for (size_t left = strlen(text); left;) {
		const struct character c = decode(text, left);

		if (c.is_valid)
			buffer_add(out, text, c.size);
		else
			buffer_add_string(out, "\xef\xbf\xbd");
		text += c.size;
		left -= c.size;
	}
}

size_t text_width(const char *bytes, size_t size, size_t start)
{
	size_t column = start;

	for (size_t at = 0; at < size;) {
		const struct character c = decode(bytes + at, size - at);
		char spelling[SPELLING_SIZE];
		const size_t spelled = c.code == '\t' ? TAB_WIDTH - column % TAB_WIDTH
						      : (size_t)spell(spelling, c);

		column += MAX(spelled, 1);
		at += c.size;
	}
	return column;
}

size_t text_string_width(const char *text)
{
	return text_width(text, strlen(text), 0);
}

void text_pad(struct buffer *out, size_t filled, size_t wanted)
{
	for (; filled < wanted; filled++)
		buffer_add_char(out, ' ');
}
