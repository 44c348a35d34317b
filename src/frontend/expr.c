/* Lowers expressions: the dispatch by kind of node, and lvalues. */
#include "frontend/lower.h"

static bool is_dereference(const struct node *node)
{
	return node->kind == CXCursor_UnaryOperator &&
	       cx.getCursorUnaryOperatorKind(node->cursor) == CXUnaryOperator_Deref;
}

bool is_lvalue(struct lowering *lw, const struct node *node)
{
	node = ast_unwrap(lw->tu, node);
	switch (node->kind) {
	case CXCursor_DeclRefExpr:
		return cx.getCursorReferenced(node->cursor).kind != CXCursor_EnumConstantDecl;
	case CXCursor_MemberRefExpr:
	case CXCursor_ArraySubscriptExpr:
	case CXCursor_CompoundLiteralExpr:
		return true;
	default:
		return is_dereference(node);
	}
}

static struct lvalue find_member(struct lowering *lw, struct lvalue lvalue, const void *field,
				 const struct type *type)
{
	for (;;) {
		const struct member *member = record_find(lw->tu, lvalue.type, field);

		if (!member)
			return lvalue_at(lower_fail(lw, &type_pointer, "this member"), type);
		lvalue = lvalue_member(lw, lvalue, member);
		if (member->cursor.data[0] == field)
			return lvalue;
	}
}

/* The pointee type before any explicit casts; NULL if there is no cast, or only one from void *. */
static const struct type *type_before_cast(struct lowering *lw, const struct node *pointer)
{
	for (pointer = ast_unwrap(lw->tu, pointer);
	     pointer->kind == CXCursor_CStyleCastExpr && pointer->type->kind == TYPE_POINTER;) {
		pointer = ast_unwrap(lw->tu, ast_last(pointer));
		if (pointer->type->element && pointer->type->element->kind != TYPE_VOID)
			return pointer->type->element;
	}
	return NULL;
}

static const char *without_sign(struct lowering *lw, const struct type *type)
{
	const char *text = type_signature(lw->tu, type), *rest = skip_prefix(text, "unsigned ");

	return rest && type->kind == TYPE_INTEGER ? rest : text;
}

/*
 * The flags of an access as "type" through a pointer that may be cast. Flattening an array of
 * arrays is no type pun: it only weakens what the access implies about bounds.
 */
static uint16_t flags_of_cast(struct lowering *lw, const struct node *pointer,
			      const struct type *type)
{
	const struct type *was = type_before_cast(lw, pointer);

	if (!was || type->size == 1 || equals(without_sign(lw, was), without_sign(lw, type)))
		return 0;
	return was->kind == TYPE_ARRAY && type_is_same(lw->tu, was->element, type) ? IR_PACKED
										   : IR_PUNNED;
}

static void note_cast(struct lowering *lw, struct lvalue *lvalue, const struct node *pointer)
{
	lvalue->scalar_flags = flags_of_cast(lw, pointer, lvalue->type);
	if (ast_unwrap(lw->tu, pointer)->kind == CXCursor_CStyleCastExpr && lvalue->type->size > 1)
		lvalue->cast = draft_string(&lw->tu->draft, without_sign(lw, lvalue->type));
}

/*
 * The lvalue of *p or p[i]. An access lets the compiler assume that a suitably aligned object of
 * its type lies there.
 */
static struct lvalue pointee(struct lowering *lw, const struct node *node,
			     const struct node *pointer, uint32_t address)
{
	struct lvalue lvalue = lvalue_at(address, node->type);

	if (!type_is_scalar(node->type) && node->type->kind != TYPE_EXOTIC)
		return lvalue;

	const long long alignment = cx.Type_getAlignOf(cx.getCursorType(node->cursor));

	if (node->type->kind == TYPE_EXOTIC && alignment > 1)
		opaque_assume(lw, arena_printf(&lw->tu->scratch, "aligned %lld", alignment),
			      address);
	else if (type_is_scalar(node->type) && alignment < cx.Type_getAlignOf(node->type->clang))
		lvalue.scalar_flags = IR_PACKED;
	else if (type_is_scalar(node->type))
		note_cast(lw, &lvalue, pointer);
	return lvalue;
}

static struct lvalue member_lvalue(struct lowering *lw, const struct node *node)
{
	const struct node *base = node->kids;
	struct lvalue record = base->type->kind == TYPE_POINTER
				       ? lvalue_at(lower_value(lw, base), base->type->element)
				       : lower_lvalue(lw, base);

	if (base->type->kind == TYPE_POINTER)
		note_cast(lw, &record, base);
	return find_member(lw, record, cx.getCursorReferenced(node->cursor).data[0], node->type);
}

/* A vector's value is its address, so its elements are found like an array's. */
static struct lvalue element_lvalue(struct lowering *lw, const struct node *node)
{
	const struct node *left = &node->kids[0], *right = &node->kids[1];
	const bool is_reversed = right->type->kind == TYPE_POINTER;
	const struct emit_mark first = emit_mark(lw->out);
	const uint32_t a = is_reversed ? lower_as(lw, left, &type_long) : lower_value(lw, left);
	const struct emit_mark middle = emit_mark(lw->out);
	const uint32_t b = is_reversed ? lower_value(lw, right) : lower_as(lw, right, &type_long);

	emit_unordered(lw->out, first, middle);
	return pointee(lw, node, is_reversed ? right : left,
		       pointer_add(lw, is_reversed ? b : a, is_reversed ? a : b, node->type));
}

/*
 * The lvalue of __real__ or __imag__. A complex number is laid out as an array of two; a real one
 * has zero for its imaginary part.
 */
static struct lvalue part_lvalue(struct lowering *lw, const struct node *node, bool is_imaginary)
{
	struct lvalue whole = lower_lvalue(lw, node->kids);

	if (type_is_scalar(whole.type) && !is_imaginary)
		return whole;
	if (type_is_scalar(whole.type)) {
		whole = local_temporary(lw, whole.type);
		lvalue_zero(lw, whole);
		return whole;
	}
	return lvalue_at(pointer_add(lw, lvalue_address(lw, whole),
				     emit_constant(lw->out, IR_I64, is_imaginary), node->type),
			 node->type);
}

static struct lvalue value_lvalue(struct lowering *lw, const struct node *node)
{
	const uint32_t value = lower_value(lw, node);

	if (!type_is_scalar(node->type))
		return lvalue_at(value, node->type);

	const struct lvalue lvalue = local_temporary(lw, node->type);

	lvalue_store(lw, lvalue, value);
	return lvalue;
}

struct lvalue lower_lvalue(struct lowering *lw, const struct node *node)
{
	node = ast_unwrap(lw->tu, node);
	switch (node->kind) {
	case CXCursor_DeclRefExpr:
		if (!is_lvalue(lw, node))
			return value_lvalue(lw, node);
		return local_lvalue(lw, cx.getCursorReferenced(node->cursor), node->type);
	case CXCursor_MemberRefExpr:
		return member_lvalue(lw, node);
	case CXCursor_ArraySubscriptExpr:
		return element_lvalue(lw, node);
	case CXCursor_CompoundLiteralExpr:
		return local_literal(lw, node);
	case CXCursor_UnaryOperator:
		switch (cx.getCursorUnaryOperatorKind(node->cursor)) {
		case CXUnaryOperator_Deref:
			return pointee(lw, node, node->kids, lower_value(lw, node->kids));
		case CXUnaryOperator_Real:
			return part_lvalue(lw, node, false);
		case CXUnaryOperator_Imag:
			return part_lvalue(lw, node, true);
		default:
			return value_lvalue(lw, node);
		}
	case CXCursor_UnexposedExpr:
		if (node->nr_kids == 1 && node->kids->type->kind == TYPE_EXOTIC)
			return lvalue_at(lower_fail(lw, &type_pointer, "a vector's named elements"),
					 node->type);
		return value_lvalue(lw, node);
	default:
		return value_lvalue(lw, node);
	}
}

static uint32_t lower_name(struct lowering *lw, const struct node *node)
{
	const CXCursor decl = cx.getCursorReferenced(node->cursor);

	if (decl.kind != CXCursor_EnumConstantDecl)
		return lvalue_load(lw, local_lvalue(lw, decl, node->type));
	return emit_constant(lw->out, node->type->ir, (ir_bits)cx.getEnumConstantDeclValue(decl));
}

static uint32_t lower_cast(struct lowering *lw, const struct node *node)
{
	if (node->kind == CXCursor_CStyleCastExpr)
		array_bind_sizes(lw, node, node->type);

	const uint32_t value = lower_as(lw, ast_last(node), node->type);

	/* No real cast yields an array: this is how libclang shows __func__. */
	if (node->type->kind == TYPE_ARRAY && node->kids->kind == CXCursor_StringLiteral)
		lw->out->instrs.at[value].flags |= IR_SOURCE_INFO;
	return value;
}

static uint32_t lower_size_of(struct lowering *lw, const struct node *node)
{
	int64_t size;

	if (ast_integer(node->cursor, &size))
		return emit_constant(lw->out, node->type->ir, (ir_bits)size);

	const struct type *type = ast_measured_type(lw->tu, node);

	/* The operand is evaluated if it is an array of variable size (C11 6.5.3.4). */
	if (node->nr_kids && ast_last(node)->type == type)
		lower_value(lw, ast_last(node));
	array_bind_sizes(lw, node, type);
	return type->is_variable ? lower_size(lw, type) : lower_unknown(lw, node);
}

/* The children are the members and indices of the designator. The first member gives the record. */
uint32_t lower_offset_of(struct lowering *lw, const struct node *node)
{
	struct lvalue lvalue = { .type = NULL };

	for (const struct node *kid = node->kids; kid <= ast_last(node); kid++) {
		if (kid->kind == CXCursor_MemberRef) {
			const CXCursor field = cx.getCursorReferenced(kid->cursor);
			const CXType record = cx.getCursorType(cx.getCursorSemanticParent(field));

			if (!lvalue.type)
				lvalue = lvalue_at(emit_constant(lw->out, IR_PTR, 0),
						   type_of(lw->tu, record));
			lvalue = find_member(lw, lvalue, field.data[0], &type_int);
		} else if (lvalue.type && lvalue.type->element) {
			const uint32_t index = lower_as(lw, kid, &type_long);

			lvalue = lvalue_at(
				pointer_add(lw, lvalue.address, index, lvalue.type->element),
				lvalue.type->element);
		}
	}
	return lvalue.type ? emit_address_value(lw->out, lvalue.address)
			   : lower_fail(lw, node->type, "this offsetof");
}

static uint32_t lower_label_address(struct lowering *lw, const struct node *node)
{
	labels_collect(lw);

	const uint32_t *number = side_table_get(&lw->tu->label_numbers, node->kids->cursor.data[0]);

	return number ? emit_constant(lw->out, IR_PTR, *number)
		      : lower_fail(lw, node->type, "this label");
}

static uint32_t lower_list(struct lowering *lw, const struct node *node)
{
	const struct lvalue lvalue = local_temporary(lw, node->type);

	lower_initialiser(lw, lvalue, node, false);
	return lvalue_load(lw, lvalue);
}

static uint32_t lower_by_kind(struct lowering *lw, const struct node *node)
{
	switch (node->kind) {
	case CXCursor_DeclRefExpr:
		return lower_name(lw, node);
	case CXCursor_MemberRefExpr:
	case CXCursor_ArraySubscriptExpr:
	case CXCursor_CompoundLiteralExpr:
		return lvalue_load(lw, lower_lvalue(lw, node));
	case CXCursor_IntegerLiteral:
	case CXCursor_CharacterLiteral:
	case CXCursor_FloatingLiteral:
	case CXCursor_CXXBoolLiteralExpr:
	case CXCursor_CXXNullPtrLiteralExpr:
		return lower_number(lw, node);
	case CXCursor_StringLiteral:
		return lower_string(lw, node);
	case AST_IMPLICIT_CAST:
	case CXCursor_CStyleCastExpr:
		return lower_cast(lw, node);
	case CXCursor_UnaryOperator:
		return lower_unary(lw, node);
	case CXCursor_BinaryOperator:
		return lower_binary(lw, node);
	case CXCursor_CompoundAssignOperator:
		return lower_compound_assignment(lw, node);
	case CXCursor_ConditionalOperator:
	case AST_ELVIS:
		return lower_conditional(lw, node);
	case CXCursor_CallExpr:
		return lower_call(lw, node);
	case CXCursor_UnaryExpr:
		return lower_size_of(lw, node);
	case CXCursor_StmtExpr:
		return lower_stmt_expr(lw, node);
	case CXCursor_AddrLabelExpr:
		return lower_label_address(lw, node);
	case CXCursor_InitListExpr:
		return lower_list(lw, node);
	case CXCursor_GenericSelectionExpr:
		return lower_fail(lw, node->type, "this _Generic");
	default:
		return lower_unknown(lw, node);
	}
}

/*
 * Comparisons yield an i32 and pointer differences an i64, so they are truncated here if the
 * target's int or ptrdiff_t is narrower.
 */
uint32_t lower_value(struct lowering *lw, const struct node *node)
{
	node = ast_unwrap(lw->tu, node);

	const uint32_t value = lower_by_kind(lw, node);

	view_set(lw->tu, lw->out, value,
		 node->type->kind == TYPE_POINTER ? node->type->element : node->type);
	if (value == IR_NONE || node->type->kind != TYPE_INTEGER ||
	    !ir_is_integer(emit_type(lw->out, value)) ||
	    emit_type(lw->out, value) <= node->type->ir)
		return value;
	return emit_resize(lw->out, value, node->type->ir, true);
}

uint32_t lower_as(struct lowering *lw, const struct node *node, const struct type *type)
{
	return convert(lw, lower_value(lw, node), node->type, type);
}
