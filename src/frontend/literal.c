/* Lowers numeric and string literals. */
#include "frontend/lower.h"
#include "frontend/source.h"

static uint32_t lower_float(struct lowering *lw, const struct node *node)
{
	const enum ir_type type = node->type->ir;
	double value;

	/* libclang would round it to a double. */
	if (type == IR_F80) {
		char *digits = arena_strdup(&lw->tu->scratch, ast_token(lw->tu, node)),
		     *end = digits;

		for (const char *at = digits; *at; at++)
			if (!strchr("'\\\n\r", *at))
				*end++ = *at;
		*end = '\0';
		return emit_constant(lw->out, type, ir_from_float(type, strtold(digits, NULL)));
	}
	if (!ast_double(node->cursor, &value))
		return lower_fail(lw, node->type, "this number");
	return emit_constant(lw->out, type, ir_from_float(type, value));
}

uint32_t lower_number(struct lowering *lw, const struct node *node)
{
	int64_t number = 0;

	if (node->type->kind == TYPE_EXOTIC)
		return opaque_node(lw, ast_token(lw->tu, node), IR_ARGS_ONLY, node, 0);
	if (node->type->kind == TYPE_FLOAT)
		return lower_float(lw, node);
	if (node->type->kind != TYPE_POINTER && !ast_integer(node->cursor, &number))
		return lower_fail(lw, node->type, "this number");

	const uint32_t value = emit_constant(lw->out, node->type->ir, (uint64_t)number);

	if (node->kind == CXCursor_IntegerLiteral &&
	    source_is_line(lw->tu, node->cursor, (uint64_t)number))
		emit_last(lw->out)->flags = IR_SOURCE_INFO;
	return value;
}

static uint32_t read_digits(const char **at, unsigned base, unsigned most)
{
	static const char digits[] = "0123456789ABCDEF";
	uint32_t value = 0;

	for (const char *digit; most-- && (digit = memchr(digits, **at, base)); ++*at)
		value = value * base + (uint32_t)(digit - digits);
	return value;
}

/* Reads one character of a literal as clang prints it, which uses only some of C's escapes. */
static uint32_t read_character(const char **at)
{
	static const char letters[] = "abfnrtv", codes[] = "\a\b\f\n\r\t\v";

	if (**at != '\\')
		return (unsigned char)*(*at)++;
	if (*++*at >= '0' && **at <= '7')
		return read_digits(at, 8, 3);

	const char escape = *(*at)++, *letter = strchr(letters, escape);

	if (escape == 'x' || escape == 'u' || escape == 'U')
		return read_digits(at, 16, escape == 'u' ? 4 : 8);
	return (unsigned char)(letter ? codes[letter - letters] : escape);
}

static void add_character(struct buffer *bytes, struct ir_target target, uint32_t character,
			  uint32_t width)
{
	if (width == 2 && character > UINT16_MAX) {
		add_character(bytes, target, 0xd800 + ((character - 0x10000) >> 10), width);
		character = 0xdc00 + (character & 0x3ff);
	}
	for (uint32_t i = 0; i < width; i++)
		buffer_add_char(bytes, (char)(character >> 8 * ir_byte_at(target, width, i)));
}

uint32_t lower_string(struct lowering *lw, const struct node *node)
{
	const char *spelling = tu_spelling(lw->tu, node->cursor);
	const uint32_t width = node->type->element ? (uint32_t)node->type->element->size : 1;
	struct buffer bytes = { 0 };

	for (const char *at = spelling + strcspn(spelling, "\""); *at;) {
		if (*at == '"')
			at++;
		else
			add_character(&bytes, lw->tu->draft.target, read_character(&at), width);
	}
	add_character(&bytes, lw->tu->draft.target, 0, width);

	const uint32_t value = emit_string(lw->out, bytes.bytes, bytes.size);

	if (source_is_file_or_date(lw->tu, node->cursor, bytes.bytes))
		emit_last(lw->out)->flags = IR_SOURCE_INFO;
	buffer_release(&bytes);
	return value;
}
