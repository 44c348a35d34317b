#include "scan/outline.h"

#include "scan/scan.h"
#include "util/hash.h"

#include <ctype.h>

struct token {
	const char *text; /* "" at the end */
	uint32_t line;
	bool starts_line; /* a backslash continues a line */
};

struct lexer {
	struct arena *arena;
	const char *at;
	uint32_t line;
	struct token token;
};

static bool is_word_char(char c)
{
	return isalnum((unsigned char)c) || c == '_';
}

static bool is_identifier(const char *text)
{
	return is_word_char(*text) && !isdigit((unsigned char)*text);
}

static const char *token_end(const char *at)
{
	const char first = *at++;

	while (is_word_char(first) && is_word_char(*at))
		at++;
	if (first != '"' && first != '\'')
		return at;
	for (; *at && *at != '\n' && *at != first; at++)
		at += *at == '\\' && at[1] && at[1] != '\n';
	return at + (*at == first);
}

static void advance(struct lexer *lexer)
{
	bool starts_line = !lexer->token.text, is_continued = false;

	for (; isspace((unsigned char)*lexer->at) || *lexer->at == '\\'; lexer->at++) {
		if (*lexer->at == '\n') {
			lexer->line++;
			starts_line |= !is_continued;
		}
		is_continued = *lexer->at == '\\' || (is_continued && *lexer->at != '\n');
	}

	const char *end = *lexer->at ? token_end(lexer->at) : lexer->at;

	lexer->token = (struct token){ arena_strndup(lexer->arena, lexer->at, end - lexer->at),
				       lexer->line, starts_line };
	lexer->at = end;
}

static bool sees(const struct lexer *lexer, const char *text)
{
	return equals(lexer->token.text, text);
}

/* Adds the token to a definition. */
static void take(struct lexer *lexer, struct definition *definition, bool is_name)
{
	if (is_identifier(lexer->token.text))
		vec_push(is_name ? &definition->names : &definition->uses, lexer->token.text);
	definition->hash = hash_mix(definition->hash, hash_string(lexer->token.text));
	definition->end_line = lexer->token.line;
	advance(lexer);
}

static void finish(definition_vec *out, struct definition *definition)
{
	if (definition->name) {
		vec_push(out, *definition);
		return;
	}
	vec_release(&definition->names);
	vec_release(&definition->uses);
}

static void read_directive(struct lexer *lexer, definition_vec *out)
{
	struct definition macro = { .kind = DEFINITION_MACRO, .line = lexer->token.line };

	advance(lexer);
	if (sees(lexer, "define")) {
		advance(lexer);
		macro.name = lexer->token.text;
		take(lexer, &macro, true);
	}
	while (*lexer->token.text && !lexer->token.starts_line)
		take(lexer, &macro, false);
	finish(out, &macro);
}

static bool sees_directive(const struct lexer *lexer)
{
	return lexer->token.starts_line && sees(lexer, "#");
}

/* Reads "struct tag { ... }" and the like, or as much of it as there is. */
static bool read_specifier(struct lexer *lexer, struct definition *type, definition_vec *out)
{
	const bool is_enum = sees(lexer, "enum");
	const char *keyword = lexer->token.text, *tag = NULL;
	bool is_constant = false;
	int depth = 0;

	take(lexer, type, false);
	if (is_identifier(lexer->token.text)) {
		tag = lexer->token.text;
		take(lexer, type, false);
	}
	if (!sees(lexer, "{"))
		return false;
	type->is_record |= !is_enum;
	if (tag) {
		type->name = arena_printf(lexer->arena, "%s %s", keyword, tag);
		vec_push(&type->names, tag);
	}
	do {
		if (sees_directive(lexer)) {
			read_directive(lexer, out);
			continue;
		}

		const bool starts_item = sees(lexer, "{") || sees(lexer, ",");

		depth += sees(lexer, "{") - sees(lexer, "}");
		take(lexer, type, is_constant);
		is_constant = is_enum && starts_item;
	} while (depth && *lexer->token.text);
	return true;
}

static void read_type(struct lexer *lexer, definition_vec *out)
{
	struct definition type = { .kind = DEFINITION_TYPE, .line = lexer->token.line };
	const bool is_typedef = sees(lexer, "typedef");
	const char *name = NULL;
	bool is_named = false;

	if (!is_typedef)
		read_specifier(lexer, &type, out);
	while (is_typedef && *lexer->token.text && !sees(lexer, ";") && !sees_directive(lexer)) {
		if (sees(lexer, "struct") || sees(lexer, "union") || sees(lexer, "enum")) {
			read_specifier(lexer, &type, out);
			continue;
		}
		if (!is_named && is_identifier(lexer->token.text))
			name = lexer->token.text;
		is_named |= sees(lexer, ")") || sees(lexer, "[");
		take(lexer, &type, false);
	}
	if (name) {
		type.name = name;
		vec_push(&type.names, name);
	} else if (!type.name && type.names.nr) {
		type.name = arena_printf(lexer->arena, "enum { %s, ... }", type.names.at[0]);
	}
	finish(out, &type);
}

definition_vec outline_file(struct arena *arena, const char *text, size_t size)
{
	struct buffer code = { 0 };
	definition_vec found = { 0 };

	strip_comments(&code, text, size);

	struct lexer lexer = { .arena = arena, .at = buffer_string(&code), .line = 1 };

	for (advance(&lexer); *lexer.token.text;) {
		if (sees_directive(&lexer))
			read_directive(&lexer, &found);
		else if (has_word("typedef struct union enum", lexer.token.text))
			read_type(&lexer, &found);
		else
			advance(&lexer);
	}
	buffer_release(&code);
	return found;
}

void outline_release(definition_vec *definitions)
{
	vec_each(definition, definitions) {
		vec_release(&definition->names);
		vec_release(&definition->uses);
	}
	vec_release(definitions);
}

str_vec outline_identifiers(struct arena *arena, const char *text, uint32_t line, uint32_t end_line)
{
	struct lexer lexer = { .arena = arena, .at = text, .line = 1 };
	str_vec names = { 0 };

	for (const char *end; lexer.line < line && (end = strchr(lexer.at, '\n')); lexer.line++)
		lexer.at = end + 1;
	for (advance(&lexer); *lexer.token.text && lexer.token.line <= end_line; advance(&lexer))
		if (is_identifier(lexer.token.text))
			vec_push(&names, lexer.token.text);
	return names;
}
