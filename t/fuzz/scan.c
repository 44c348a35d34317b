/* The quick scans of C text, and the memo of them. Stripping comments keeps every line. */
#include "scan/memo.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static size_t count_lines(const struct buffer *text)
{
	size_t nr = 0;

	for (size_t i = 0; i < text->size; i++)
		nr += text->bytes[i] == '\n';
	return nr;
}

/* What is added comes back, and any bytes can be read as a memo. */
static void check_memo(const mention_vec *mentions, const char *bytes, size_t size)
{
	struct memo memo = { 0 };
	mention_vec recalled = { 0 };

	memo_add(&memo, "id", mentions);
	if (!memo_recall(&recalled, &memo, "id") || recalled.nr != mentions->nr)
		abort();
	memo_parse(&memo, bytes, size);
	vec_each(entry, &memo.entries)
		memo_recall(&recalled, &memo, entry->bytes);
	vec_release(&recalled);
	memo_release(&memo);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer text = { 0 }, code = { 0 };
	struct intern names = { 0 };
	mention_vec mentions = { 0 };

	buffer_add(&text, data, size);
	scan_mentions(&mentions, text.bytes, size, &names.arena);
	check_memo(&mentions, (const char *)data, size);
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
