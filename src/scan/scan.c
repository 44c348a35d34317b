#include "scan/scan.h"

#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

/* Room for a directive up to the end of any path. */
#define DIRECTIVE_SIZE 4200

static size_t word_length(const char *text)
{
	size_t length = 0;

	while (is_word_byte(text[length]))
		length++;
	return length;
}

static const char *skip_blanks(const char *at)
{
	return at + strspn(at, " \t\f\v");
}

/* Skips backslashes that join lines. */
static const char *skip_splices(const char *at)
{
	while (*at == '\\') {
		const char *end = at + 1 + strspn(at + 1, " \t\r");

		if (*end != '\n')
			break;
		at = end + 1;
	}
	return at;
}

/* Copies the rest of a line, joined with those that continue it, and without comments. */
static void copy_directive(char out[DIRECTIVE_SIZE], const char *at)
{
	size_t size = 0;
	bool in_string = false;

	while (*(at = skip_splices(at)) && *at != '\n' && *at != '\r' &&
	       size < DIRECTIVE_SIZE - 1) {
		const char *end = !in_string && starts_with(at, "/*") ? strstr(at + 2, "*/") : NULL;

		if (end) {
			out[size++] = ' ';
			at = end + 2;
		} else {
			in_string ^= *at == '"';
			out[size++] = *at++;
		}
	}
	out[size] = '\0';
}

static void add_mention(mention_vec *out, const char *macro, const char *text, struct arena *arena)
{
	struct mention mention = { MENTION_ANYTHING, NULL, macro };
	const size_t length = word_length(text = skip_blanks(text));
	const char *end = *text ? strchr(text + 1, *text == '<' ? '>' : '"') : NULL;

	if ((*text == '"' || *text == '<') && end) {
		mention.kind = *text == '"' ? MENTION_QUOTED : MENTION_ANGLED;
		mention.name = arena_strndup(arena, text + 1, (size_t)(end - text - 1));
	} else if (*text != '<' && (!length || isdigit((unsigned char)*text))) {
		return;
	} else if (length && !macro && *skip_blanks(text + length) != '(') {
		mention.kind = MENTION_MACRO;
		mention.name = arena_strndup(arena, text, length);
	}
	vec_push(out, mention);
}

void scan_definition(mention_vec *out, const char *macro, const char *body, struct arena *arena)
{
	add_mention(out, macro, body, arena);
}

static void scan_directive(mention_vec *out, const char *start, struct arena *arena)
{
	char line[DIRECTIVE_SIZE];

	copy_directive(line, start);

	const char *word = skip_blanks(line), *rest = skip_blanks(word + word_length(word));

	if (starts_with(word, "include") || starts_with(word, "import") ||
	    starts_with(word, "embed")) {
		add_mention(out, NULL, rest, arena);
		return;
	}
	if (starts_with(word, "define") && rest[word_length(rest)] != '(')
		add_mention(out, arena_strndup(arena, rest, word_length(rest)),
			    rest + word_length(rest), arena);
	for (const char *at = word; (at = strstr(at, "__has_"));) {
		const bool names_file =
			starts_with(at, "__has_include") || starts_with(at, "__has_embed");

		at = skip_blanks(at + word_length(at));
		if (names_file && *at == '(')
			add_mention(out, NULL, at + 1, arena);
	}
}

/* Only blanks, comments and a byte-order mark can come before a directive on its line. */
static bool may_start_directive(const char *text, const char *at)
{
	while (at > text && at[-1] != '\n' && at[-1] != '\r' &&
	       (!at[-1] || isspace((unsigned char)at[-1])))
		at--;
	return at == text || strchr("\n\r\xbf", at[-1]) ||
	       (at - text >= 2 && starts_with(at - 2, "*/"));
}

void scan_mentions(mention_vec *out, const char *text, size_t size, struct arena *arena)
{
	static const char *const hashes[] = { "#", "%:", "?\?=" };
	const char *end = text + size;

	for (size_t i = 0; i < ARRAY_SIZE(hashes); i++)
		for (const char *at = text; (at = memchr(at, *hashes[i], (size_t)(end - at))); at++)
			if (starts_with(at, hashes[i]) && may_start_directive(text, at))
				scan_directive(out, at + strlen(hashes[i]), arena);
	for (const char *at = text;
	     (at = memmem(at, (size_t)(end - at), ".incbin", strlen(".incbin"))); at++) {
		const char *name =
			at + strlen(".incbin") + strspn(at + strlen(".incbin"), " \t\\\"");

		vec_push(out, (struct mention){ MENTION_QUOTED,
						arena_strndup(arena, name, strcspn(name, "\\\"\n")),
						NULL });
	}
}

/* An unterminated literal, such as an apostrophe in "#if 0" prose, ends with its line. */
static const char *end_of_literal(const char *at, const char *end)
{
	const char quote = *at++;

	while (at < end && *at != quote && *at != '\n')
		at = skip_splices(at) != at ? skip_splices(at)
					    : at + 1 + (*at == '\\' && at + 1 < end);
	return at + (at < end && *at == quote);
}

static const char *end_of_comment(const char *at, const char *end)
{
	if (at[1] == '*') {
		for (at += 2; at < end; at++)
			if (*at == '*' && *skip_splices(at + 1) == '/')
				return skip_splices(at + 1) + 1;
		return end;
	}
	while ((at = skip_splices(at)) < end && *at != '\n')
		at++;
	return at;
}

void strip_comments(struct buffer *out, const char *text, size_t size)
{
	const size_t start = out->size;

	buffer_add(out, "", 0);
	for (const char *at = text, *end = text + size, *next; at < end; at = next) {
		if (*at == '/' && (at[1] == '*' || at[1] == '/')) {
			next = end_of_comment(at, end);
			buffer_add_char(out, ' ');
			for (; at < next; at++)
				if (*at == '\n')
					buffer_add_char(out, '\n');
			continue;
		}
		next = *at == '"' || *at == '\'' ? end_of_literal(at, end)
		       : *at			 ? at + 1 + strcspn(at + 1, "/\"'")
						 : at + 1;
		buffer_add(out, at, (size_t)(next - at));
	}
	for (size_t i = start; i < out->size; i++)
		if (!out->bytes[i])
			out->bytes[i] = ' ';
}

/* Each run of blanks and comments becomes a space, or a newline if a line ends in it. */
static void add_tokens(struct buffer *out, const char *text, size_t size)
{
	char pending = '\0';

	for (const char *at = text, *end = text + size, *next; at < end; at = next) {
		const bool is_comment = *at == '/' && (at[1] == '*' || at[1] == '/');

		next = is_comment		   ? end_of_comment(at, end)
		       : *at == '"' || *at == '\'' ? end_of_literal(at, end)
		       : skip_splices(at) != at	   ? skip_splices(at)
						   : at + 1;
		if (is_comment || isspace((unsigned char)*at)) {
			pending = *at == '\n' || *at == '\r' || pending == '\n' || !out->size ? '\n'
											      : ' ';
			continue;
		}
		if (pending && out->size)
			buffer_add_char(out, pending);
		pending = '\0';
		buffer_add(out, at, (size_t)(next - at));
	}
}

bool scan_same_tokens(const char *const text[2], const size_t size[2])
{
	static const char *const unsafe_spellings[] = { "__LINE__", "?\?/", "R\"", "/\\\n",
							"/\\\r" };
	struct buffer tokens[2] = { 0 };
	bool is_same = true;

	for (int i = 0; i < 2; i++) {
		add_tokens(&tokens[i], text[i], size[i]);
		for (size_t n = 0; n < ARRAY_SIZE(unsafe_spellings); n++)
			is_same &= !memmem(text[i], size[i], unsafe_spellings[n],
					   strlen(unsafe_spellings[n]));
	}
	is_same &= tokens[0].size == tokens[1].size &&
		   !memcmp(buffer_string(&tokens[0]), buffer_string(&tokens[1]), tokens[0].size);
	buffer_release(&tokens[0]);
	buffer_release(&tokens[1]);
	return is_same;
}

void scan_identifiers(struct intern *names, const char *text, size_t size, bool uses_only)
{
	bool in_directive = false;
	size_t depth = 0;

	for (const char *at = text; at < text + size;) {
		const size_t length = word_length(at = skip_splices(at));

		if (length && !isdigit((unsigned char)*at) && (!uses_only || in_directive || depth))
			intern_add(names, at, length);
		in_directive = *at == '#' || (in_directive && *at != '\n');
		depth += *at == '{';
		depth -= depth && *at == '}';
		at += MAX(length, 1);
	}
}
