#include "util/encoding.h"

#include <iconv.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"

/* By the byte-order mark, or else by the zeros in a first character that is ASCII. */
static const char *wide_encoding(const unsigned char *b, size_t size)
{
	if (size < 2)
		return NULL;
	if (size >= 4 && !b[0] && !b[1])
		return "UTF-32BE";
	if (!b[0] || (b[0] == 0xfe && b[1] == 0xff))
		return "UTF-16BE";
	if (!b[1] || (b[0] == 0xff && b[1] == 0xfe))
		return size >= 4 && !b[2] && !b[3] ? "UTF-32LE" : "UTF-16LE";
	return NULL;
}

static bool convert(struct buffer *out, const char *encoding, const char *bytes, size_t size)
{
	iconv_t converter = iconv_open("UTF-8", encoding);

	if (converter == (iconv_t)-1) /* NOLINT(performance-no-int-to-ptr) */
		return false;

	size_t room = 2 * size;
	char *text = xcalloc(room, 1), *to = text, *from = (char *)bytes;
	const bool is_valid = iconv(converter, &from, &size, &to, &room) != (size_t)-1;

	buffer_add(out, text, (size_t)(to - text));
	free(text);
	iconv_close(converter);
	return is_valid;
}

void decode_text(struct buffer *out, const char *bytes, size_t size)
{
	const char *encoding = wide_encoding((const unsigned char *)bytes, size);
	struct buffer narrow = { 0 };

	if (encoding && convert(&narrow, encoding, bytes, size)) {
		bytes = narrow.bytes;
		size = narrow.size;
	}

	const char *end = bytes + size;

	while (end - bytes >= 3 && !memcmp(bytes, UTF8_MARK, 3))
		bytes += 3;
	for (const char *cr; (cr = memchr(bytes, '\r', (size_t)(end - bytes))); bytes = cr + 1) {
		buffer_add(out, bytes, (size_t)(cr - bytes));
		if (cr + 1 == end || cr[1] != '\n')
			buffer_add_char(out, '\n');
	}
	buffer_add(out, bytes, (size_t)(end - bytes));
	buffer_release(&narrow);
}
