#include "frontend/crashed.h"

#include "frontend/draft.h"
#include "ir/serial.h"
#include "util/path.h"

/* Notes the base name of whatever a directive has between quotes or angle brackets. */
static void find_mentions(struct intern *mentions, const struct buffer *text)
{
	const char *end = text->bytes + text->size;

	for (const char *at = text->bytes; at && (at = memchr(at, '#', (size_t)(end - at)));) {
		at += strcspn(at, "\"<\n");
		if (*at != '"' && *at != '<')
			continue;

		const size_t length = strcspn(++at, "\">\n");
		const char *slash = memrchr(at, '/', length), *name = slash ? slash + 1 : at;

		intern_add(mentions, name, (size_t)(at + length - name));
	}
}

static void add_mentioned_files(struct draft *draft, const struct snapshot *snapshot,
				const struct intern *mentions)
{
	for (uint32_t i = 0; i < snapshot->nr_files; i++)
		if (intern_find_string(mentions, path_basename(snapshot->files[i].path)))
			draft_file(draft, snapshot->files[i].path);
}

void *crashed_unit(const struct parse_job *job, const char *why, size_t *size)
{
	struct intern mentions = { 0 };
	struct buffer text = { 0 };
	struct draft draft;

	draft_init(&draft, job->path);
	for (uint32_t i = 0; i < job->nr_flags; i++) {
		intern_add_string(&mentions, path_basename(job->flags[i]));
		text_identifiers(job->flags[i], strlen(job->flags[i]), &draft.names);
	}
	for (uint32_t i = 0; i < draft.files.nr; i++) {
		const char *path = draft_path(&draft, i);

		buffer_truncate(&text, 0);
		if (!buffer_read_file(&text, path_join(&draft.arena, job->snapshot->root, path))) {
			text_identifiers(text.bytes, text.size, &draft.names);
			find_mentions(&mentions, &text);
		}
		if (i + 1 == draft.files.nr)
			add_mentioned_files(&draft, job->snapshot, &mentions);
	}
	draft_fail(&draft, IR_OVER_LIMIT, why);

	const struct ir_unit unit = draft_as_unit(&draft);
	void *bytes = ir_serialise(&unit, size);

	intern_release(&mentions);
	buffer_release(&text);
	draft_release(&draft);
	return bytes;
}
