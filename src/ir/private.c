#include "ir/private.h"

#include "ir/eval.h"
#include "util/alloc.h"
#include "util/str.h"
#include "util/vec.h"

/* Aliases of the symbol aside. */
static bool is_named_only_here(const struct ir_unit *unit, uint32_t symbol)
{
	const struct ir_symbol *it = &unit->symbols[symbol];

	for (uint32_t i = 0; it->func != IR_NONE && i < unit->nr_names; i++)
		if (equals(ir_string(unit, unit->names[i]), ir_symbol_name(unit, symbol)))
			return false;
	return !unit->failure && !unit->assembly && it->func != IR_NONE && it->alias == IR_NONE &&
	       !it->placement && !it->unmodelled &&
	       !(it->flags &
		 (IR_EXTERNAL | IR_KEPT | IR_THREAD_LOCAL | IR_CONSTRUCTOR | IR_DESTRUCTOR));
}

bool ir_object_is_private(const struct ir_unit *unit, uint32_t symbol)
{
	if (!is_named_only_here(unit, symbol) || unit->symbols[symbol].flags & IR_FUNCTION)
		return false;
	for (uint32_t other = 0; other < unit->nr_symbols; other++)
		if (unit->symbols[other].alias == symbol)
			return false;
	return true;
}

static bool is_plain_access(const struct ir_func *fn, const struct ir_instr *instr,
			    uint32_t operand, enum ir_type type)
{
	return !operand && !(instr->flags & (IR_VOLATILE | IR_PUNNED)) &&
	       ((instr->op == IR_LOAD && instr->type == type) ||
		(instr->op == IR_STORE && fn->instrs[instr->b].type == type));
}

bool ir_is_private_integer(const struct ir_unit *unit, uint32_t symbol)
{
	const enum ir_type type = unit->symbols[symbol].type;

	if (!ir_is_integer(type) || type == IR_I128 || !ir_object_is_private(unit, symbol))
		return false;
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++) {
		for (const struct ir_instr *instr = fn->instrs; instr < fn->instrs + fn->nr_instrs;
		     instr++) {
			for (uint32_t n = 0; n < ir_nr_operands(instr); n++) {
				const uint32_t value = ir_operand(fn, instr, n);

				if (value != IR_NONE && fn->instrs[value].op == IR_GLOBAL &&
				    fn->instrs[value].ref == symbol &&
				    !is_plain_access(fn, instr, n, type))
					return false;
			}
		}
	}
	return true;
}

static bool is_plain_call(const struct ir_unit *unit, const struct ir_func *fn,
			  const struct ir_instr *call, uint32_t operand)
{
	if (call->op != IR_CALL || operand)
		return false;

	const struct ir_func *callee = &unit->funcs[unit->symbols[fn->instrs[call->a].ref].func];
	bool fits = call->nr_args == callee->nr_params && call->type == callee->type &&
		    !(callee->flags & IR_VARIADIC);

	for (uint32_t n = 0; fits && n < call->nr_args; n++)
		fits = fn->instrs[ir_arg(fn, call, n)].type == callee->locals[n].type;
	return fits;
}

static void drop_escaping(bool *is_private, const struct ir_unit *unit, const struct ir_func *fn)
{
	for (const struct ir_instr *user = fn->instrs; user < fn->instrs + fn->nr_instrs; user++) {
		for (uint32_t n = 0; n < ir_nr_operands(user); n++) {
			const uint32_t value = ir_operand(fn, user, n);

			if (value == IR_NONE || fn->instrs[value].op != IR_GLOBAL ||
			    !is_private[fn->instrs[value].ref])
				continue;

			const struct ir_symbol *symbol = &unit->symbols[fn->instrs[value].ref];

			is_private[fn->instrs[value].ref] =
				symbol->flags & IR_FUNCTION
					? is_plain_call(unit, fn, user, n)
					: is_plain_access(fn, user, n, symbol->type);
		}
	}
}

bool *ir_find_private(const struct ir_unit *unit, struct arena *arena)
{
	bool *is_private = arena_array(arena, unit->nr_symbols, sizeof(*is_private));

	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		is_private[s] = is_named_only_here(unit, s) &&
				!unit->funcs[unit->symbols[s].func].file &&
				!(unit->symbols[s].flags & IR_IN_HEADER) &&
				(unit->symbols[s].flags & IR_FUNCTION ||
				 ir_is_integer(unit->symbols[s].type));
	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		if (unit->symbols[s].alias != IR_NONE)
			is_private[unit->symbols[s].alias] = false;
	for (uint32_t f = 0; f < unit->nr_funcs; f++)
		drop_escaping(is_private, unit, &unit->funcs[f]);
	return is_private;
}

/* Every argument as wide as a pointer may be a size, or a factor of one. */
static bool may_get_larger_size(const struct ir_unit *unit, const struct ir_func *fn,
				const struct ir_instr *call, const struct ir_field *field)
{
	uint64_t product = 1;

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const struct ir_instr *arg = &fn->instrs[ir_arg(fn, call, n)];
		const bool is_size =
			ir_is_integer(arg->type) &&
			ir_stored_size(unit->target, arg->type) == unit->target.pointer_size;

		if (is_size &&
		    (arg->op != IR_CONST ||
		     __builtin_mul_overflow(product, MAX((uint64_t)arg->imm, 1), &product)))
			return true;
		if (arg->op == IR_CONST && (uint64_t)arg->imm > field->size &&
		    (uint64_t)arg->imm <= field->record_size)
			return true;
	}
	return product > field->size;
}

bool ir_stays_in_field(const struct ir_unit *unit, const struct ir_func *fn,
		       const struct ir_instr *user, uint32_t operand, const struct ir_field *field)
{
	if (user->op == IR_LOAD || (user->op == IR_STORE && !operand))
		return ir_stored_size(unit->target, user->op == IR_LOAD
							    ? user->type
							    : fn->instrs[user->b].type) <=
		       field->size;
	if (user->op == IR_COPY || user->op == IR_ZERO)
		return (uint64_t)user->imm <= field->size;
	if (user->op == IR_FIELD)
		return unit->fields[user->ref].record_size <= field->size;
	if (user->op == IR_INDEX)
		return field->flags & IR_FIELD_ARRAY ||
		       (fn->instrs[user->a].op == IR_FIELD &&
			unit->fields[fn->instrs[user->a].ref].flags & IR_FIELD_ARRAY);
	return user->op == IR_CALL && operand && fn->instrs[user->a].op == IR_GLOBAL &&
	       unit->symbols[fn->instrs[user->a].ref].flags & IR_SYSTEM &&
	       !may_get_larger_size(unit, fn, user, field) &&
	       (user->type != IR_PTR || !ir_is_used(fn, (uint32_t)(user - fn->instrs)));
}

bool ir_size_passes_array(const struct ir_func *fn, uint32_t size, const struct ir_field *array,
			  bool is_strict)
{
	id_vec parts = { 0 };
	bool passes = false;

	vec_push(&parts, size);
	for (uint32_t next = 0; next < parts.nr && !passes; next++) {
		const struct ir_instr *part = &fn->instrs[parts.at[next]];

		if (part->op == IR_CONST) {
			passes = (uint64_t)part->imm > array->size &&
				 (uint64_t)part->imm <= array->record_size;
		} else if (part->op == IR_PDIFF) {
			passes = fn->instrs[part->a].op == IR_FIELD ||
				 fn->instrs[part->b].op == IR_FIELD;
		} else if (is_strict && (part->op == IR_LOAD ||
					 (part->op == IR_GET && part->ref < fn->nr_params))) {
			passes = true;
		} else if (part->op == IR_GET) {
			for (uint32_t i = 0; i < fn->nr_instrs; i++)
				if (fn->instrs[i].op == IR_SET && fn->instrs[i].ref == part->ref)
					id_vec_add(&parts, fn->instrs[i].a);
		} else if (ir_op_is_scalar(part->op)) {
			for (uint32_t n = 0; n < ir_nr_operands(part); n++)
				if (ir_operand(fn, part, n) != IR_NONE)
					id_vec_add(&parts, ir_operand(fn, part, n));
		}
	}
	vec_release(&parts);
	return passes;
}
