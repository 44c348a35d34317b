#include "frontend/inputs.h"

#include "frontend/question.h"
#include "frontend/source.h"

#include <limits.h>

struct inputs {
	struct tu *tu;
	struct intern questions;
	struct map seen; /* files */
};

static void ask(struct inputs *inputs, enum question_kind kind, const char *subject, size_t length)
{
	intern_add_string(&inputs->questions,
			  arena_printf(&inputs->tu->scratch, "%c%.*s", kind, (int)length, subject));
}

static const char *skip_blanks(const char *at, const char *end)
{
	while (at < end && *at && strchr(" \t\\\r\n", *at))
		at++;
	return at;
}

/*
 * clang keeps no record of __has_include, so the text is searched. Where the name is not spelled
 * out, any new file of the repository may matter.
 */
static void ask_about_probe(struct inputs *inputs, const char *at, const char *end,
			    bool may_be_alias)
{
	at = skip_blanks(at + text_word(at, end), end);

	const bool is_call = at < end && *at == '(';
	const char *name = is_call ? skip_blanks(at + 1, end) : end, *closing = NULL;

	if (name < end && (*name == '<' || *name == '"'))
		closing = memchr(name + 1, *name == '<' ? '>' : '"', (size_t)(end - name - 1));
	if (closing)
		ask(inputs, ASKS_NAME, name + 1, (size_t)(closing - name - 1));
	else if (is_call || may_be_alias)
		ask(inputs, ASKS_LISTING, "", 0);
}

/* Whether the word at "at" is only tested for existence, as in "#ifdef word" or "defined(word)". */
static bool is_tested(const char *text, const char *at)
{
	while (at > text && strchr(" \t(", at[-1]))
		at--;

	const size_t length = (size_t)(at - text);

	return (length >= 3 && !memcmp(at - 3, "def", 3)) ||
	       (length >= 7 && !memcmp(at - 7, "defined", 7));
}

static void ask_about_probes(struct inputs *inputs, const char *text, size_t size, bool is_ours)
{
	static const char word[] = "__has_include";
	const char *end = text + size;

	for (const char *at = text; (at = memmem(at, (size_t)(end - at), word, strlen(word))); at++)
		ask_about_probe(inputs, at, end, is_ours && !is_tested(text, at));
}

static void ask_about_file(CXFile file, CXSourceLocation *stack, unsigned depth, void *data)
{
	struct inputs *inputs = data;
	struct tu *tu = inputs->tu;
	const bool is_ours = source_file(tu, file) != IR_NONE;
	size_t size = 0;

	(void)stack;
	(void)depth;
	if (map_get(&inputs->seen, (uintptr_t)file))
		return;
	map_put(&inputs->seen, (uintptr_t)file, 1);

	const char *text = source_contents(tu, file, &size);

	if (text)
		ask_about_probes(inputs, text, size, is_ours);
	if (is_ours)
		return;

	const char *name = libclang_string(&tu->scratch, cx.getFileName(file));
	char real[PATH_MAX];

	if (*name != '/' && realpath(name, real))
		name = real;
	ask(inputs, ASKS_OUTSIDE, name, strlen(name));
}

void inputs_list(struct buffer *out, struct tu *tu, const struct request *request)
{
	struct inputs inputs = { .tu = tu };

	for (uint32_t i = 0; i < tu->draft.files.nr; i++) {
		const char *path = draft_path(&tu->draft, i);

		ask(&inputs, ASKS_CONTENT, path, strlen(path));
	}
	cx.getInclusions(tu->clang, ask_about_file, &inputs);
	vec_each(directive, &tu->directives) {
		const char *name = tu_spelling(tu, *directive);

		ask(&inputs, ASKS_NAME, name, strlen(name));
	}
	for (uint32_t i = 0; i < request->nr_flags; i++) {
		const char *flag = request->flags[i];

		ask_about_probes(&inputs, flag, strlen(flag), true);
		if (i && has_word("-include -imacros", request->flags[i - 1]))
			ask(&inputs, ASKS_NAME, flag, strlen(flag));
	}
	vec_each(question, &inputs.questions.items)
		buffer_add(out, question->bytes, question->size + 1);
	intern_release(&inputs.questions);
	map_release(&inputs.seen);
}
