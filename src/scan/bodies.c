#include "scan/bodies.h"

#include "util/str.h"
#include "util/words.h"

#define STATEMENT_WORDS "return if for while switch goto"

/* What has been read of a declaration at file scope. */
struct head {
	const char *name; /* the last word before a parenthesis */
	uint32_t nr_words, nr_lists, open;
	bool has_statement;
};

struct body_scan {
	const char *code, *at;
	uint32_t line, depth, parentheses;
	id_vec group_depths; /* at each open #if */
	struct head head;
	bool is_unbalanced; /* the braces depend on the branches that are taken */
	body_lines_vec bodies;
};

static bool is_one_of(const char *words, const char *at)
{
	char word[sizeof("elifndef")] = "";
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

	const bool continues = is_one_of("else elif elifdef elifndef endif", name);

	if (is_one_of("if ifdef ifndef", name))
		vec_push(depths, scan->depth);
	else if (continues && (!depths->nr || vec_last(depths) != scan->depth))
		scan->is_unbalanced = true;
	else if (continues)
		depths->nr -= is_one_of("endif", name);
	skip_to(scan, '\n');
}

bool bodies_is_only_pointed_at(const char *code, const struct body_lines *body)
{
	const char *name = code + body->name;
	const size_t length = identifier_length(name);
	bool is_named = false;

	for (const char *at = code; *at; at += MAX(identifier_length(at), 1)) {
		if (at == name || identifier_length(at) != length || memcmp(at, name, length) != 0)
			continue;
		if (at[length + strspn(at + length, " \t\r\n")] == '(')
			return false;
		is_named = true;
	}
	return is_named;
}

static void read_brace(struct body_scan *scan, bool opens)
{
	struct head *head = &scan->head;

	if (opens && !scan->depth)
		head->open = scan->line;
	scan->is_unbalanced |= !opens && !scan->depth;
	scan->depth = opens ? scan->depth + 1 : scan->depth - 1;
	if (scan->depth)
		return;
	if (head->has_statement && head->nr_words > 1 && head->nr_lists == 1 && !scan->parentheses)
		vec_push(&scan->bodies, (struct body_lines){ head->open, scan->line,
							     (size_t)(head->name - scan->code) });
	*head = (struct head){ 0 };
}

static void read_head(struct body_scan *scan)
{
	struct head *head = &scan->head;

	if (*scan->at == '(')
		head->nr_lists += !scan->parentheses++;
	else if (*scan->at == ')')
		scan->is_unbalanced |= !scan->parentheses--;
	else if (*scan->at == ';')
		*head = (struct head){ 0 };
	if (identifier_length(scan->at) && !head->nr_lists) {
		head->name = scan->at;
		head->nr_words++;
	}
}

static void read_token(struct body_scan *scan)
{
	const char c = *scan->at;

	if (c == '#') {
		read_directive(scan);
		return;
	}
	if (!scan->depth)
		read_head(scan);
	scan->head.has_statement |= is_one_of(STATEMENT_WORDS, scan->at);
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
	struct body_scan scan = { code, code, .line = 1 };

	while (*scan.at && !scan.is_unbalanced)
		read_token(&scan);
	if (scan.is_unbalanced || scan.depth)
		vec_release(&scan.bodies);
	vec_release(&scan.group_depths);
	return scan.bodies;
}
