/*
 * Lowers to IR_OPAQUE what the IR does not model, such as assembly, and handles the expressions
 * that libclang leaves unexposed.
 */
#include "frontend/lower.h"
#include "util/hash.h"

#include <inttypes.h>

uint32_t opaque_operation(struct lowering *lw, const char *name, uint16_t flags,
			  const struct type *result, const struct operand *operands, uint32_t nr)
{
	struct buffer fingerprint = { 0 };
	const uint32_t object =
		type_is_aggregate(result) ? local_temporary(lw, result).address : IR_NONE;
	id_vec args = { 0 };

	view_set(lw->tu, lw->out, object, result);
	if (object != IR_NONE)
		vec_push(&args, object);
	buffer_printf(&fingerprint, "%s: %s(", name, type_signature(lw->tu, result));
	for (uint32_t i = 0; i < nr; i++) {
		buffer_printf(&fingerprint, "%s%s", i ? ", " : "",
			      type_signature(lw->tu, operands[i].type));
		if (operands[i].value != IR_NONE)
			vec_push(&args, operands[i].value);
	}
	buffer_add_char(&fingerprint, ')');

	const bool is_address = result->kind == TYPE_ARRAY || result->kind == TYPE_FUNCTION;
	const uint32_t value = emit_ref(lw->out, IR_OPAQUE, is_address ? IR_PTR : result->ir,
					IR_NONE, draft_string(&lw->tu->draft, fingerprint.bytes));

	emit_last(lw->out)->flags = flags;
	emit_args(lw->out, &args);
	vec_release(&args);
	buffer_release(&fingerprint);
	return emit_type(lw->out, value) == IR_VOID ? object : value;
}

/* An operand that is still an lvalue is passed by address, since the operation may write it. */
static uint32_t lower_operands(struct lowering *lw, const struct node *node, uint32_t first,
			       struct operand **operands)
{
	uint32_t nr = 0;

	ARENA_NEW(&lw->tu->scratch, *operands, node->nr_kids);
	for (const struct node *kid = node->kids + first; kid < node->kids + node->nr_kids; kid++) {
		if (!ast_is_expression(kid) || kid->kind == CXCursor_AddrLabelExpr)
			continue;

		const uint32_t value = is_lvalue(lw, kid)
					       ? lvalue_address(lw, lower_lvalue(lw, kid))
					       : lower_value(lw, kid);

		view_set(lw->tu, lw->out, value, kid->type);
		(*operands)[nr++] = (struct operand){ value, kid->type };
	}
	return nr;
}

uint32_t opaque_node(struct lowering *lw, const char *name, uint16_t flags, const struct node *node,
		     uint32_t first)
{
	struct operand *operands = NULL;
	const uint32_t nr = node->nr_kids ? lower_operands(lw, node, first, &operands) : 0;

	return opaque_operation(lw, name, flags, node->type, operands, nr);
}

void opaque_assume(struct lowering *lw, const char *text, uint32_t value)
{
	opaque_operation(lw, arena_printf(&lw->tu->scratch, "__builtin_assume: %s", text),
			 IR_PURE | IR_VOLATILE, &type_void, &(struct operand){ value, &type_void },
			 1);
}

static const char *printed(struct lowering *lw)
{
	if (!lw->printed)
		lw->printed = tu_print(lw->tu, lw->root->cursor, true);
	return lw->printed;
}

/*
 * A fingerprint for an unknown node. It hashes the whole definition, so that any edit there changes
 * it.
 */
static const char *name_by_context(struct lowering *lw, const struct node *node, const char *word)
{
	const char *text = printed(lw);

	if (!*text)
		lower_fail(lw, &type_void, "this compound literal");
	return arena_printf(&lw->tu->scratch, "%s %016" PRIx64, word,
			    hash_mix(hash_string(text), node->order));
}

static uint32_t lower_va_arg(struct lowering *lw, const struct node *node)
{
	const uint32_t list = lower_value(lw, ast_last(node));

	return emit(lw->out, IR_VA_ARG, type_is_scalar(node->type) ? node->type->ir : IR_PTR, list,
		    IR_NONE);
}

static uint32_t lower_position(struct lowering *lw, const struct node *node)
{
	int64_t number = 0;

	if (node->type->kind == TYPE_POINTER) {
		emit_string(lw->out, "", 1);
	} else {
		ast_integer(node->cursor, &number);
		emit_constant(lw->out, node->type->ir, (ir_bits)number);
	}
	emit_last(lw->out)->flags = IR_SOURCE_INFO;
	return lw->out->instrs.nr - 1;
}

uint32_t lower_unknown(struct lowering *lw, const struct node *node)
{
	const char *token = ast_token(lw->tu, node);
	const bool is_own = node->kind == CXCursor_UnexposedExpr && !ast_starts_with_kid(node);
	int64_t number;

	if (is_own && equals(token, "__builtin_va_arg"))
		return lower_va_arg(lw, node);
	if (is_own && (starts_with(token, "__atomic_") || starts_with(token, "__c11_atomic_")))
		return opaque_node(lw, token, IR_ARGS_ONLY | IR_VOLATILE | IR_ATOMIC, node, 0);
	if (is_own && has_word("__builtin_LINE __builtin_COLUMN __builtin_FILE __builtin_FILE_NAME "
			       "__builtin_FUNCTION",
			       token))
		return lower_position(lw, node);
	if (is_own && has_word("__builtin_offsetof __builtin_types_compatible_p", token) &&
	    ast_integer(node->cursor, &number))
		return emit_constant(lw->out, node->type->ir, (ir_bits)number);
	if (is_own && equals(token, "__builtin_offsetof"))
		return lower_offset_of(lw, node);
	if (node->kind == CXCursor_ImaginaryLiteral)
		return opaque_node(lw, "imaginary", IR_ARGS_ONLY, node, 0);
	if (node->kind == CXCursor_BlockExpr)
		return lower_fail(lw, node->type, "a block");
	return opaque_node(lw, name_by_context(lw, node, token), 0, node, 0);
}

static uint32_t count_asm(const struct node *node, uint32_t before)
{
	uint32_t nr = node->kind == CXCursor_GCCAsmStmt && node->order < before;

	for (uint32_t i = 0; i < node->nr_kids; i++)
		nr += count_asm(&node->kids[i], before);
	return nr;
}

/*
 * The text of an asm statement, or NULL if it cannot be located. Only the pretty-printed function
 * shows the template and the constraints.
 */
static const char *asm_text(struct lowering *lw, const struct node *node)
{
	const char *code = printed(lw), *found = NULL;
	const uint32_t index = count_asm(lw->root, node->order);
	uint32_t nr = 0;

	for (const char *at = code; (at = text_find(code, at, "asm")); at++)
		if (nr++ == index)
			found = at;
	if (!found || nr != count_asm(lw->root, UINT32_MAX))
		return NULL;
	return arena_strndup(&lw->tu->scratch, found, (size_t)(text_after_group(found) - found));
}

/* An "asm goto" may jump to any label that it names. */
static void lower_asm_jumps(struct lowering *lw, uint32_t choice, const char *text)
{
	struct emitter *out = lw->out;
	const uint32_t block = emit_terminator(out, IR_SWITCH, choice), next = emit_label(out);
	int64_t number = 0;

	labels_collect(lw);
	vec_each(label, &lw->labels) {
		if (text_find(text, text, tu_spelling(lw->tu, label->node->cursor))) {
			number++;
			emit_edge(out, block, (struct ir_edge){ number, number, label->label, 0 });
		}
	}
	emit_edge(out, block, (struct ir_edge){ .to = next });
	emit_bind_label(out, next);
}

/* Assembly may use any symbol by its name. */
static void add_asm_names(struct lowering *lw, const char *text, bool is_exact)
{
	const char *end = is_exact ? text_find(text, text, ":") : NULL;

	text += strcspn(text, "\"");

	text_identifiers(text, end && end > text ? (size_t)(end - text) : strlen(text),
			 &lw->tu->draft.names);
}

void lower_asm(struct lowering *lw, const struct node *node)
{
	const char *own = asm_text(lw, node), *text = own ? own : printed(lw);
	const bool jumps = text_find(text, text, "goto");
	struct node typed = *node;

	typed.type = jumps ? &type_int : &type_void;
	add_asm_names(lw, text, own);

	const uint32_t choice = opaque_node(lw, own ? own : name_by_context(lw, node, "asm"),
					    IR_VOLATILE, &typed, 0);

	if (jumps)
		lower_asm_jumps(lw, choice, text);
}
