/* The quick scans of C text: stripping comments keeps every line. */
#include "load/scan.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static size_t count_lines(const struct buffer *text)
{
	size_t nr = 0;

	for (size_t i = 0; i < text->size; i++)
		nr += text->bytes[i] == '\n';
	return nr;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer text = { 0 }, code = { 0 };
	struct intern names = { 0 };
	mention_vec mentions = { 0 };

	buffer_add(&text, data, size);
	scan_mentions(&mentions, text.bytes, size, &names.arena);
	scan_identifiers(&names, text.bytes, size, true);
	strip_comments(&code, text.bytes, size);
	if (count_lines(&code) != count_lines(&text))
		abort();
	vec_release(&mentions);
	intern_release(&names);
	buffer_release(&text);
	buffer_release(&code);
	return 0;
}
