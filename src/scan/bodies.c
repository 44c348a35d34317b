#include "scan/bodies.h"

#include "util/str.h"
#include "util/words.h"

#define STATEMENT_WORDS "return if for while switch goto"
#define FAR_REACHING_WORDS "asm __asm __asm__ _Pragma __attribute__ __attribute"

struct body_scan {
	const char *at;
	uint32_t line, depth;
	id_vec group_depths; /* at each open #if */
	uint32_t open;
	bool has_statement, reaches_outside;
	bool is_unbalanced; /* the braces depend on the branches that are taken */
	body_lines_vec bodies;
};

static bool is_one_of(const char *words, const char *at)
{
	char word[sizeof("__attribute__")] = "";
	const size_t length = identifier_length(at);

	return length && length < sizeof(word) && has_word(words, memcpy(word, at, length));
}

/* Passes over text as far as an unescaped "end", or the end of the line. */
static void skip_to(struct body_scan *scan, char end)
{
	for (; *scan->at && *scan->at != end && *scan->at != '\n'; scan->at++) {
		if (*scan->at != '\\' || !scan->at[1])
			continue;
		scan->at += 1 + starts_with(scan->at + 1, "\r\n");
		scan->line += *scan->at == '\n';
	}
}

static void read_directive(struct body_scan *scan)
{
	const char *name = scan->at + 1 + strspn(scan->at + 1, " \t");
	id_vec *depths = &scan->group_depths;

	if (is_one_of("if ifdef ifndef", name))
		vec_push(depths, scan->depth);
	else if (!is_one_of("else elif elifdef elifndef endif", name))
		scan->reaches_outside = true;
	else if (!depths->nr || vec_last(depths) != scan->depth)
		scan->is_unbalanced = true;
	else
		depths->nr -= is_one_of("endif", name);
	skip_to(scan, '\n');
}

static void read_brace(struct body_scan *scan, bool opens)
{
	if (opens && !scan->depth) {
		scan->open = scan->line;
		scan->has_statement = scan->reaches_outside = false;
	}
	scan->is_unbalanced |= !opens && !scan->depth;
	scan->depth = opens ? scan->depth + 1 : scan->depth - 1;
	if (!scan->depth && scan->has_statement && !scan->reaches_outside)
		vec_push(&scan->bodies, (struct body_lines){ scan->open, scan->line });
}

static void read_token(struct body_scan *scan)
{
	const char c = *scan->at;

	if (c == '#') {
		read_directive(scan);
		return;
	}
	scan->has_statement |= is_one_of(STATEMENT_WORDS, scan->at);
	scan->reaches_outside |= is_one_of(FAR_REACHING_WORDS, scan->at);
	scan->line += c == '\n';
	scan->at += MAX(identifier_length(scan->at), 1);
	if (c == '{' || c == '}')
		read_brace(scan, c == '{');
	if (c == '"' || c == '\'') {
		skip_to(scan, c);
		scan->is_unbalanced |= *scan->at != c;
		scan->at += *scan->at == c;
	}
}

body_lines_vec bodies_list(const char *code)
{
	struct body_scan scan = { code, .line = 1 };

	while (*scan.at && !scan.is_unbalanced)
		read_token(&scan);
	if (scan.is_unbalanced || scan.depth)
		vec_release(&scan.bodies);
	vec_release(&scan.group_depths);
	return scan.bodies;
}
