/* Lowers conversions, and the operators that do not branch. */
#include "frontend/lower.h"

static bool is_comparison(enum ir_op op)
{
	return (op >= IR_EQ && op <= IR_ULE) || (op >= IR_FEQ && op <= IR_FLE);
}

uint32_t truth(struct lowering *lw, uint32_t value, const struct type *type, bool negate)
{
	struct emitter *out = lw->out;

	if (type->kind == TYPE_EXOTIC)
		value = opaque_operation(lw, "test", IR_ARGS_ONLY, &type_int,
					 &(struct operand){ value, type }, 1);
	if (value == IR_NONE)
		return lower_fail(lw, &type_int, "a test of no value");
	if (!negate && is_comparison(out->instrs.at[value].op))
		return value;

	/* Promote as "c != 0" does, so that it lowers like "c". */
	if (emit_type(out, value) < IR_I32)
		value = emit_resize(out, value, IR_I32, type->is_signed);

	const enum ir_type own = emit_type(out, value);
	const enum ir_op equal = ir_is_float(own) ? IR_FEQ : IR_EQ;

	return emit_scalar(out, negate ? equal : equal + 1, IR_I32, value,
			   emit_constant(out, own, 0));
}

static uint32_t convert_scalar(struct emitter *out, uint32_t value, bool is_signed,
			       const struct type *to)
{
	const enum ir_type from = emit_type(out, value);

	if (from == to->ir)
		return value;
	if (from == IR_PTR)
		return convert_scalar(out, emit_address_value(out, value), false, to);
	if (to->ir == IR_PTR) {
		value = emit_resize(out, value, ir_address_type(out->draft->target), is_signed);
		return emit_scalar(out, IR_ITOP, IR_PTR, emit_resize(out, value, IR_I64, false),
				   IR_NONE);
	}
	if (!ir_is_float(from) && !ir_is_float(to->ir))
		return emit_resize(out, value, to->ir, is_signed);

	const enum ir_op op = !ir_is_float(from)     ? (is_signed ? IR_SITOF : IR_UITOF)
			      : !ir_is_float(to->ir) ? (to->is_signed ? IR_FTOSI : IR_FTOUI)
						     : IR_FCONV;

	return emit_scalar(out, op, to->ir, value, IR_NONE);
}

/* GNU C casts a value to a union that has a member of its type. */
static uint32_t convert_to_union(struct lowering *lw, uint32_t value, const struct type *from,
				 const struct type *to)
{
	const struct record *record = record_of(lw->tu, to);

	for (uint32_t i = 0; i < record->nr_members; i++) {
		if (type_is_same(lw->tu, record->members[i].type, from)) {
			const struct lvalue lvalue = local_temporary(lw, to);

			lvalue_store(lw, lvalue_member(lw, lvalue, &record->members[i]), value);
			return lvalue.address;
		}
	}
	return lower_fail(lw, to, "this cast");
}

uint32_t convert(struct lowering *lw, uint32_t value, const struct type *from,
		 const struct type *to)
{
	if (to->kind == TYPE_VOID)
		return IR_NONE;
	if (value == IR_NONE)
		return lower_fail(lw, to, "a conversion of no value");
	if (to->kind == TYPE_RECORD)
		return to->record == from->record ? value : convert_to_union(lw, value, from, to);
	if (from->kind == TYPE_EXOTIC || to->kind == TYPE_EXOTIC) {
		if (type_is_same(lw->tu, from, to))
			return value;
		return opaque_operation(lw, "convert", IR_ARGS_ONLY, to,
					&(struct operand){ value, from }, 1);
	}
	if (from->kind == TYPE_POINTER)
		view_set(lw->tu, lw->out, value, from->element);
	if (to->kind == TYPE_POINTER && emit_type(lw->out, value) == IR_PTR)
		view_convert(lw->tu, lw->out, value, to->element);
	if (to->kind == TYPE_BOOL && from->kind != TYPE_BOOL)
		return emit_resize(lw->out, truth(lw, value, from, false), to->ir, false);
	return type_is_scalar(to) ? convert_scalar(lw->out, value, from->is_signed, to) : value;
}

static const struct operation {
	const char *text;
	uint8_t if_signed, if_unsigned, if_float;
	bool is_swapped;
} operations[] = {
	[CXBinaryOperator_Mul] = { "*", IR_MUL, IR_MUL, IR_FMUL, false },
	[CXBinaryOperator_Div] = { "/", IR_SDIV, IR_UDIV, IR_FDIV, false },
	[CXBinaryOperator_Rem] = { "%", IR_SREM, IR_UREM, 0, false },
	[CXBinaryOperator_Add] = { "+", IR_ADD, IR_ADD, IR_FADD, false },
	[CXBinaryOperator_Sub] = { "-", IR_SUB, IR_SUB, IR_FSUB, false },
	[CXBinaryOperator_Shl] = { "<<", IR_SHL, IR_SHL, 0, false },
	[CXBinaryOperator_Shr] = { ">>", IR_ASHR, IR_LSHR, 0, false },
	[CXBinaryOperator_LT] = { "<", IR_SLT, IR_ULT, IR_FLT, false },
	[CXBinaryOperator_GT] = { ">", IR_SLT, IR_ULT, IR_FLT, true },
	[CXBinaryOperator_LE] = { "<=", IR_SLE, IR_ULE, IR_FLE, false },
	[CXBinaryOperator_GE] = { ">=", IR_SLE, IR_ULE, IR_FLE, true },
	[CXBinaryOperator_EQ] = { "==", IR_EQ, IR_EQ, IR_FEQ, false },
	[CXBinaryOperator_NE] = { "!=", IR_NE, IR_NE, IR_FNE, false },
	[CXBinaryOperator_And] = { "&", IR_AND, IR_AND, 0, false },
	[CXBinaryOperator_Xor] = { "^", IR_XOR, IR_XOR, 0, false },
	[CXBinaryOperator_Or] = { "|", IR_OR, IR_OR, 0, false },
};

static uint32_t pointer_arithmetic(struct lowering *lw, enum CXBinaryOperatorKind kind,
				   struct operand pointer, struct operand other)
{
	struct emitter *out = lw->out;

	if (other.type->kind == TYPE_POINTER)
		return pointer_diff(lw, pointer.value, other.value, pointer.type->element);

	uint32_t index = convert(lw, other.value, other.type, &type_long);

	if (kind == CXBinaryOperator_Sub)
		index = emit_scalar(out, IR_SUB, IR_I64, emit_constant(out, IR_I64, 0), index);
	return pointer_add(lw, pointer.value, index, pointer.type->element);
}

static uint32_t note_sign(struct lowering *lw, const struct type *type, uint32_t value)
{
	struct ir_instr *instr = &lw->out->instrs.at[value];

	if (instr->op >= IR_ADD && instr->op <= IR_MUL && type->is_signed && !lw->tu->wraps)
		instr->flags |= IR_NO_WRAP;
	return value;
}

/* The operands have had their usual conversions, so the left one's type is the operation's. */
static uint32_t operate(struct lowering *lw, enum CXBinaryOperatorKind kind, struct operand left,
			struct operand right, const struct type *result)
{
	const struct operation *operation = &operations[kind];
	const struct type *type = left.type;
	const enum ir_op op = type->kind == TYPE_FLOAT ? operation->if_float
			      : type->is_signed	       ? operation->if_signed
						       : operation->if_unsigned;

	if (type->kind == TYPE_EXOTIC || right.type->kind == TYPE_EXOTIC)
		return opaque_operation(lw, operation->text, IR_ARGS_ONLY, result,
					(struct operand[]){ left, right }, 2);
	if (!is_comparison(op) && type->kind == TYPE_POINTER)
		return pointer_arithmetic(lw, kind, left, right);
	if (!is_comparison(op) && right.type->kind == TYPE_POINTER)
		return pointer_arithmetic(lw, kind, right, left);

	const uint32_t a = left.value, b = convert(lw, right.value, right.type, type);

	return note_sign(lw, type,
			 emit_scalar(lw->out, op, is_comparison(op) ? IR_I32 : type->ir,
				     operation->is_swapped ? b : a, operation->is_swapped ? a : b));
}

static struct operand operand_of(struct lowering *lw, const struct node *node)
{
	return (struct operand){ lower_value(lw, node), node->type };
}

static const struct type *promoted(const struct type *type)
{
	return type->ir == IR_I8 || type->ir == IR_I16 ? &type_int : type;
}

/* clang has converted the right operand to the type that the operation is done in. */
static const struct type *working_type(enum CXBinaryOperatorKind kind, const struct type *left,
				       const struct type *right)
{
	if (left->kind == TYPE_POINTER || left->kind == TYPE_EXOTIC ||
	    kind == CXBinaryOperator_Shl || kind == CXBinaryOperator_Shr)
		return promoted(left);
	return right;
}

struct update {
	enum CXBinaryOperatorKind kind;
	const struct node *target;
	const struct node *operand; /* NULL for 1 */
	bool yields_old;
};

static struct operand amount_of(struct lowering *lw, const struct update *update)
{
	const struct type *type = promoted(update->target->type);

	if (update->operand)
		return operand_of(lw, update->operand);
	if (type->kind == TYPE_POINTER || type->kind == TYPE_EXOTIC)
		type = &type_int;
	return (struct operand){ convert(lw, emit_constant(lw->out, IR_I32, 1), &type_int, type),
				 type };
}

static uint32_t update_atomically(struct lowering *lw, const struct update *update,
				  struct lvalue lvalue, struct operand amount)
{
	const char *name =
		arena_printf(&lw->tu->scratch, "atomic %s=%s", operations[update->kind].text,
			     update->yields_old ? " old" : "");
	const struct operand object = { lvalue_address(lw, lvalue),
					type_pointer_to(lw->tu, lvalue.type) };

	return opaque_operation(lw, name, IR_ARGS_ONLY | lvalue.access, lvalue.type,
				(struct operand[]){ object, amount }, 2);
}

/*
 * Lowers a compound assignment, ++ or --. An operand without side effects is evaluated last, so
 * that "x += y" and "x = x + y" lower alike.
 */
static uint32_t lower_update(struct lowering *lw, const struct update *update)
{
	const bool is_early = update->target->type->access & IR_ATOMIC ||
			      (update->operand && ast_has_effects(update->operand));
	const struct type *own = update->target->type;
	const struct type *type = working_type(
		update->kind, own, update->operand ? update->operand->type : promoted(own));
	const struct emit_mark first = emit_mark(lw->out);
	struct operand amount = is_early ? amount_of(lw, update) : (struct operand){ 0 };
	struct emit_mark middle = emit_mark(lw->out);
	const struct lvalue lvalue = lower_lvalue(lw, update->target);

	if (own->access & IR_ATOMIC)
		return update_atomically(lw, update, lvalue, amount);

	uint32_t old = lvalue_load(lw, lvalue);

	if (update->yields_old && type_is_aggregate(own)) {
		const struct lvalue copy = local_temporary(lw, own);

		lvalue_store(lw, copy, old);
		old = copy.address;
	}

	const struct operand left = { convert(lw, old, own, type), type };

	if (!is_early) {
		middle = emit_mark(lw->out);
		amount = amount_of(lw, update);
	}
	emit_unordered(lw->out, first, middle);

	const uint32_t value =
		convert(lw, operate(lw, update->kind, left, amount, type), type, own);

	lvalue_store(lw, lvalue, value);
	return update->yields_old ? old : lvalue_narrow(lw, lvalue, value);
}

uint32_t lower_compound_assignment(struct lowering *lw, const struct node *node)
{
	const enum CXBinaryOperatorKind kind = cx.getCursorBinaryOperatorKind(node->cursor);
	const struct update update = {
		.kind = kind < CXBinaryOperator_AndAssign
				? kind - CXBinaryOperator_MulAssign + CXBinaryOperator_Mul
				: kind - CXBinaryOperator_AndAssign + CXBinaryOperator_And,
		.target = &node->kids[0],
		.operand = &node->kids[1],
	};

	return lower_update(lw, &update);
}

static uint32_t lower_assignment(struct lowering *lw, const struct node *node)
{
	const struct emit_mark first = emit_mark(lw->out);
	const uint32_t value = lower_as(lw, &node->kids[1], node->kids->type);
	const struct emit_mark middle = emit_mark(lw->out);
	const struct lvalue lvalue = lower_lvalue(lw, node->kids);

	emit_unordered(lw->out, first, middle);
	lvalue_store(lw, lvalue, value);
	quote_definition(lw, lvalue, &node->kids[1]);
	return lvalue_narrow(lw, lvalue, value);
}

/*
 * gcc computes in the width of a bit-field that is wider than int, and clang in that of its
 * type.
 */
static uint32_t narrow_as_gcc(struct lowering *lw, const struct node *node, uint32_t value)
{
	for (uint32_t i = 0;
	     node->type->ir > IR_I32 && node->type->kind == TYPE_INTEGER && i < node->nr_kids;
	     i++) {
		const struct node *operand = ast_strip(lw->tu, &node->kids[i]);
		const int width =
			operand->kind == CXCursor_MemberRefExpr
				? cx.getFieldDeclBitWidth(cx.getCursorReferenced(operand->cursor))
				: 0;

		if (width > 32 && (uint64_t)width < 8 * node->type->size)
			value = opaque_operation(
				lw, arena_printf(&lw->tu->scratch, "%d bits", width), IR_PURE,
				node->type, &(struct operand){ value, node->type }, 1);
	}
	return value;
}

uint32_t lower_binary(struct lowering *lw, const struct node *node)
{
	const enum CXBinaryOperatorKind kind = cx.getCursorBinaryOperatorKind(node->cursor);

	if (kind == CXBinaryOperator_Assign)
		return lower_assignment(lw, node);
	if (kind == CXBinaryOperator_LAnd || kind == CXBinaryOperator_LOr) {
		if (node->type->kind != TYPE_EXOTIC)
			return lower_logical(lw, node);
		return opaque_node(lw, kind == CXBinaryOperator_LOr ? "||" : "&&", IR_ARGS_ONLY,
				   node, 0);
	}

	const struct emit_mark first = emit_mark(lw->out);
	const struct operand left = operand_of(lw, &node->kids[0]);
	const struct emit_mark middle = emit_mark(lw->out);
	const struct operand right = operand_of(lw, &node->kids[1]);

	if (kind == CXBinaryOperator_Comma)
		return right.value;
	emit_unordered(lw->out, first, middle);

	const uint32_t value = narrow_as_gcc(lw, node, operate(lw, kind, left, right, node->type));

	if (kind >= CXBinaryOperator_LT && kind <= CXBinaryOperator_NE)
		quote_test(lw, node, value);
	return value;
}

static uint32_t lower_negation(struct lowering *lw, const struct node *node,
			       enum CXUnaryOperatorKind kind)
{
	struct emitter *out = lw->out;
	const enum ir_type type = node->type->ir;

	if (node->type->kind == TYPE_EXOTIC)
		return opaque_node(lw,
				   kind == CXUnaryOperator_Minus ? "-"
				   : kind == CXUnaryOperator_Not ? "~"
								 : "!",
				   IR_ARGS_ONLY, node, 0);

	const uint32_t value = lower_value(lw, node->kids);

	if (kind == CXUnaryOperator_LNot)
		return truth(lw, value, node->kids->type, true);
	if (kind == CXUnaryOperator_Not)
		return emit_with(out, IR_XOR, value, ~(ir_bits)0);
	if (ir_is_float(type))
		return emit_scalar(out, IR_FNEG, type, value, IR_NONE);
	return note_sign(lw, node->type,
			 emit_scalar(out, IR_SUB, type, emit_constant(out, type, 0), value));
}

uint32_t lower_unary(struct lowering *lw, const struct node *node)
{
	const enum CXUnaryOperatorKind kind = cx.getCursorUnaryOperatorKind(node->cursor);
	const bool goes_up = kind == CXUnaryOperator_PostInc || kind == CXUnaryOperator_PreInc;

	switch (kind) {
	case CXUnaryOperator_PostInc:
	case CXUnaryOperator_PostDec:
	case CXUnaryOperator_PreInc:
	case CXUnaryOperator_PreDec:
		return lower_update(
			lw, &(struct update){
				    .kind = goes_up ? CXBinaryOperator_Add : CXBinaryOperator_Sub,
				    .target = node->kids,
				    .yields_old = kind <= CXUnaryOperator_PostDec,
			    });
	case CXUnaryOperator_AddrOf:
		return lvalue_address(lw, lower_lvalue(lw, node->kids));
	case CXUnaryOperator_Deref:
	case CXUnaryOperator_Real:
	case CXUnaryOperator_Imag:
		return lvalue_load(lw, lower_lvalue(lw, node));
	case CXUnaryOperator_Plus:
		return lower_value(lw, node->kids);
	default:
		return narrow_as_gcc(lw, node, lower_negation(lw, node, kind));
	}
}
