#include "report/jsonout.h"

#include "report/text.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

json_t *jsonout_string(const char *text)
{
	struct buffer mended = { 0 };
	json_t *string = text ? json_string(text) : json_null();

	if (string)
		return string;
	text_add_utf8(&mended, text);
	string = json_string(buffer_string(&mended));
	buffer_release(&mended);
	return string;
}

/* DEL is the one control character that jansson leaves raw. */
static int add_chunk(const char *bytes, size_t size, void *out)
{
	const char *end = bytes + size;

	for (const char *del; (del = memchr(bytes, 0x7f, end - bytes)); bytes = del + 1) {
		buffer_add(out, bytes, del - bytes);
		buffer_add_string(out, "\\u007F");
	}
	buffer_add(out, bytes, end - bytes);
	return 0;
}

void jsonout_add(struct buffer *out, json_t *value)
{
	/* Every string is valid, so only a lack of memory fails: see util/alloc.h. */
	if (json_dump_callback(value, add_chunk, out, JSON_ENSURE_ASCII | JSON_ENCODE_ANY))
		abort();
	json_decref(value);
}

static bool needs_no_escape(const char *text)
{
	for (; *text; text++)
		if (*text < ' ' || *text > '~' || *text == '"' || *text == '\\')
			return false;
	return true;
}

void jsonout_add_string(struct buffer *out, const char *before, const char *text)
{
	buffer_add_string(out, before);
	if (!text || !needs_no_escape(text)) {
		jsonout_add(out, jsonout_string(text));
		return;
	}
	buffer_add_char(out, '"');
	buffer_add_string(out, text);
	buffer_add_char(out, '"');
}

void jsonout_add_count(struct buffer *out, const char *before, uint32_t count)
{
	char digits[sizeof("4294967295")], *first = digits + sizeof(digits);

	do
		*--first = (char)('0' + count % 10);
	while (count /= 10);
	buffer_add_string(out, before);
	buffer_add(out, first, (size_t)(digits + sizeof(digits) - first));
}
