/* The quick scans of C text, and the index of them. Stripping comments keeps every line. */
#include "scan/index.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static size_t count_lines(const struct buffer *text)
{
	size_t nr = 0;

	for (size_t i = 0; i < text->size; i++)
		nr += text->bytes[i] == '\n';
	return nr;
}

/* What is added comes back, and any bytes can be read as an index. */
static void check_index(const mention_vec *mentions, const struct buffer *text)
{
	struct index index = { 0 };
	struct buffer scanned = { 0 };
	mention_vec recalled = { 0 };

	index_scan(&scanned, "id", text);
	index_add(&index, &scanned);
	index_recall(&recalled, &index, "id");
	if (recalled.nr != mentions->nr)
		abort();
	index_parse(&index, text->bytes, text->size);
	vec_each(entry, &index.entries) {
		const struct vocabulary vocabulary = index_recall(&recalled, &index, entry->bytes);

		vocabulary_has(&vocabulary, UINT32_MAX);
	}
	vec_release(&recalled);
	buffer_release(&scanned);
	index_release(&index);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer text = { 0 }, code = { 0 };
	struct intern names = { 0 };
	mention_vec mentions = { 0 };

	buffer_add(&text, data, size);
	scan_mentions(&mentions, text.bytes, size, &names.arena);
	check_index(&mentions, &text);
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
