/*
 * Records the source text of conditions and assigned expressions (see struct ir_quote). The text
 * must mean the same out of context, so a macro at either end has to expand to a whole operand: a
 * literal, a name, or something in parentheses.
 */
#include "frontend/lower.h"
#include "frontend/source.h"
#include "frontend/text.h"

#include <ctype.h>

enum {
	LONGEST_QUOTE = 120
};

struct position {
	const char *text;
	size_t offset, size;
	bool is_in_macro; /* then the offset is that of the macro's use */
};

static struct position position_at(struct tu *tu, CXSourceLocation location)
{
	struct position position = { 0 };
	unsigned spelled, written;
	CXFile spelled_in, written_in;

	cx.getSpellingLocation(location, &spelled_in, NULL, NULL, &spelled);
	cx.getFileLocation(location, &written_in, NULL, NULL, &written);
	position.text = source_text(tu, location, &position.offset, &position.size);
	position.is_in_macro = spelled_in != written_in || spelled != written;
	return position;
}

static size_t end_of_use(struct position position)
{
	size_t at = position.offset +
		    text_word(position.text + position.offset, position.text + position.size);

	for (int depth = 0; at < position.size && (depth || position.text[at] == '(');) {
		depth += (position.text[at] == '(') - (position.text[at] == ')');
		if (at++, !depth)
			break;
	}
	return at;
}

static bool is_operand(const struct node *node)
{
	while (node->kind == AST_IMPLICIT_CAST)
		node = node->kids;
	return node->kind == CXCursor_ParenExpr || node->kind == CXCursor_IntegerLiteral ||
	       node->kind == CXCursor_CharacterLiteral || node->kind == CXCursor_DeclRefExpr;
}

static bool is_postfix(const struct node *node)
{
	return node->kind == CXCursor_MemberRefExpr || node->kind == CXCursor_ArraySubscriptExpr ||
	       node->kind == CXCursor_CallExpr;
}

/* The leftmost operand of an expression, or NULL if is_operand() does not hold for it. */
static const struct node *first_operand(const struct node *node)
{
	while (!is_operand(node) && node->nr_kids &&
	       (node->kind == CXCursor_BinaryOperator || node->kind == AST_IMPLICIT_CAST ||
		is_postfix(node)))
		node = node->kids;
	return is_operand(node) ? node : NULL;
}

/* The offset past the node's last token in "text", or 0 if that is unclear. */
static size_t find_end(struct tu *tu, const struct node *node, const char *text)
{
	for (;; node = ast_last(node)) {
		const struct position start = position_at(tu, source_start(node->cursor));
		const bool is_prefix =
			node->kind == CXCursor_CStyleCastExpr ||
			(node->kind == CXCursor_UnaryOperator && !ast_starts_with_kid(node));

		if (start.text != text)
			return 0;
		if (start.is_in_macro && is_operand(node))
			return end_of_use(start);
		if (node->kind == CXCursor_BinaryOperator || node->kind == AST_IMPLICIT_CAST ||
		    (is_prefix && !start.is_in_macro))
			continue;

		const struct position end = position_at(tu, source_end(node->cursor));

		return end.text == text && !end.is_in_macro &&
				       (!start.is_in_macro || end.offset > end_of_use(start))
			       ? end.offset
			       : 0;
	}
}

/*
 * Copies the text onto one line. NULL if it has a comment or a directive, or spans the arguments of
 * a macro.
 */
static const char *copy_text(struct tu *tu, const char *at, const char *end)
{
	char *copy = arena_array(&tu->scratch, (size_t)(end - at) + 1, 1), *to = copy;
	int depth = 0;

	for (; at < end && depth >= 0 && to - copy < LONGEST_QUOTE; at++) {
		if (*at == '#' || *at == '"' || (*at == '\\' && at[1] == '\n') ||
		    (*at == '/' && strchr("*/", at[1])) || (*at == ',' && !depth) || *at & 0x80)
			return NULL;
		if (*at == '\'') {
			const size_t length = 1 + (at[1] == '\\') + 1 +
					      strcspn(at + 2 + (at[1] == '\\'), "'") + 1;

			if (length > (size_t)(end - at))
				return NULL;
			to = mempcpy(to, at, length);
			at += length - 1;
		} else if (!isspace((unsigned char)*at) || to[-1] != ' ') {
			depth += (*at == '(') - (*at == ')');
			*to++ = isspace((unsigned char)*at) ? ' ' : *at;
		}
	}
	return at == end && !depth ? copy : NULL;
}

static const char *quote(struct tu *tu, const struct node *node, bool may_be_macro)
{
	const struct position start = position_at(tu, source_start(node->cursor));
	const size_t end = start.text ? find_end(tu, node, start.text) : 0;

	if (end <= start.offset || end > start.size ||
	    end - start.offset > (size_t)4 * LONGEST_QUOTE)
		return NULL;
	if (start.is_in_macro && (!first_operand(node) || (end <= end_of_use(start) &&
							   !(may_be_macro && is_operand(node)))))
		return NULL;
	return copy_text(tu, start.text + start.offset, start.text + end);
}

static void add_quote(struct lowering *lw, struct ir_quote test, const char *text)
{
	test.text = draft_string(&lw->tu->draft, text);
	vec_push(&lw->out->quotes, test);
}

static bool is_worth_quoting(const struct lowering *lw, const struct node *node, uint32_t value)
{
	const enum ir_type type = emit_type(lw->out, value);

	return (type == IR_PTR || (type >= IR_I8 && type <= IR_I64)) &&
	       type_is_scalar(node->type) && !emit_is_constant(lw->out, value, &(ir_bits){ 0 });
}

void quote_test(struct lowering *lw, const struct node *node, uint32_t value)
{
	const bool is_known = lw->out->quotes.nr && vec_last(&lw->out->quotes).value == value &&
			      vec_last(&lw->out->quotes).kind != IR_QUOTE_DEFINITION;
	const char *text =
		!is_known && is_worth_quoting(lw, node, value) ? quote(lw->tu, node, false) : NULL;

	if (text)
		add_quote(lw, (struct ir_quote){ .value = value }, text);
}

void quote_case(struct lowering *lw, const struct node *label, int64_t value)
{
	const struct node *subject = lw->cases->subject, *plain = ast_strip(lw->tu, subject);
	const char *left = is_worth_quoting(lw, subject, lw->cases->value)
				   ? quote(lw->tu, subject, false)
				   : NULL;
	const char *right = left ? quote(lw->tu, ast_strip(lw->tu, label), true) : NULL;
	const bool is_tight =
		is_operand(subject) || is_postfix(plain) || plain->kind == CXCursor_UnaryOperator;

	if (right)
		add_quote(lw, (struct ir_quote){ value, lw->cases->value, .kind = IR_QUOTE_CASE },
			  arena_printf(&lw->tu->scratch, "%s%s%s == %s%s%s", is_tight ? "" : "(",
				       left, is_tight ? "" : ")",
				       strchr(right, ' ') && *right != '\'' ? "(" : "", right,
				       strchr(right, ' ') && *right != '\'' ? ")" : ""));
}

static bool is_same_type(const struct type *a, const struct type *b)
{
	if (a->kind != b->kind || a->size != b->size || a->is_signed != b->is_signed)
		return false;
	return a->element ? is_same_type(a->element, b->element) : a->record == b->record;
}

static bool is_bit_field(const struct node *node)
{
	return node->kind == CXCursor_MemberRefExpr &&
	       cx.getFieldDeclBitWidth(cx.getCursorReferenced(node->cursor)) > 0;
}

/* The assignment's implicit conversion is written out as a cast. */
void quote_definition(struct lowering *lw, struct lvalue lvalue, const struct node *node)
{
	const struct ir_instr *set = lw->out->instrs.nr ? emit_last(lw->out) : NULL;

	if (lvalue.local == IR_NONE || !set || set->op != IR_SET || set->ref != lvalue.local ||
	    !is_worth_quoting(lw, node, set->a) || ast_has_effects(node))
		return;

	const struct node *plain = ast_strip(lw->tu, node);
	const char *text = plain->kind == CXCursor_InitListExpr ? NULL : quote(lw->tu, node, false);

	if (text && (!is_same_type(plain->type, lvalue.type) || is_bit_field(plain))) {
		const char *type =
			libclang_string(&lw->tu->scratch, cx.getTypeSpelling(lvalue.type->clang));
		const bool is_tight = is_operand(node) || is_postfix(plain);

		text = strchr(type, '(')
			       ? NULL
			       : arena_printf(&lw->tu->scratch, "(%s)%s%s%s", type,
					      is_tight ? "" : "(", text, is_tight ? "" : ")");
	}
	if (text)
		add_quote(lw,
			  (struct ir_quote){ lvalue.local, set->a, .kind = IR_QUOTE_DEFINITION },
			  text);
}
