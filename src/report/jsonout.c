#include "report/jsonout.h"

#include "report/text.h"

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
