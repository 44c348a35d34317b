/*
 * A static integer whose type changed is given the wider type in both versions. The narrower
 * version extends what it stores, and truncates what it loads. A version that only tests it for
 * zero may store just 0 or 1.
 */
#include "load/shapes.h"

struct variable {
	const struct ir_unit *unit;
	uint32_t symbol;
	bool is_only_tested, is_signed;
};

/* The load of the variable that a value is, or is extended from; or NULL. */
static const struct ir_instr *load_behind(const struct variable *variable, const struct ir_func *fn,
					  uint32_t value)
{
	const struct ir_instr *instr = value == IR_NONE ? NULL : &fn->instrs[value];

	if (instr && (instr->op == IR_ZEXT || instr->op == IR_SEXT))
		instr = &fn->instrs[instr->a];
	return instr && ir_accesses(fn, instr, IR_LOAD, variable->symbol) ? instr : NULL;
}

static bool is_test_for_zero(const struct ir_func *fn, const struct ir_instr *instr,
			     uint32_t operand)
{
	const struct ir_instr *other = instr->op == IR_EQ || instr->op == IR_NE
					       ? &fn->instrs[operand ? instr->a : instr->b]
					       : NULL;

	return instr->op == IR_BRANCH ||
	       (other && other->op == IR_CONST && !other->imm && !other->flags);
}

static void survey(struct variable *variable)
{
	const struct ir_unit *unit = variable->unit;

	variable->is_only_tested = true;
	variable->is_signed = unit->symbols[variable->symbol].type >= IR_I32;
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++) {
		for (const struct ir_instr *user = fn->instrs; user < fn->instrs + fn->nr_instrs;
		     user++) {
			for (uint32_t n = 0; n < ir_nr_operands(user); n++) {
				const struct ir_instr *load =
					load_behind(variable, fn, ir_operand(fn, user, n));

				if (load && (user->op == IR_ZEXT || user->op == IR_SEXT) &&
				    load == &fn->instrs[user->a])
					variable->is_signed = user->op == IR_SEXT;
				else if (load)
					variable->is_only_tested &= is_test_for_zero(fn, user, n);
			}
		}
	}
}

static uint32_t emit_unary(struct ir_rewriter *rewriter, enum ir_op op, enum ir_type type,
			   uint32_t value)
{
	const struct ir_instr from = rewriter->instrs.at[value];

	if (from.type == type)
		return value;
	return ir_rewrite_emit(rewriter, (struct ir_instr){ from.type > type ? IR_TRUNC : op, type,
							    0, from.stmt, value, .b = IR_NONE });
}

static uint32_t emit_kept(struct ir_rewriter *rewriter, const struct variable *variable,
			  enum ir_type type, uint32_t value)
{
	const struct ir_instr from = rewriter->instrs.at[value];

	if (variable->is_only_tested) {
		const uint32_t zero = ir_rewrite_emit(
			rewriter, (struct ir_instr){ IR_CONST, from.type, 0, from.stmt, IR_NONE,
						     .b = IR_NONE });

		value = ir_rewrite_emit(rewriter, (struct ir_instr){ IR_NE, IR_I32, 0, from.stmt,
								     value, .b = zero });
	}
	return emit_unary(rewriter, variable->is_signed ? IR_SEXT : IR_ZEXT, type, value);
}

static struct ir_func rewrite(const struct variable *variable, const struct ir_func *fn,
			      enum ir_type type, struct arena *arena)
{
	struct ir_rewriter rewriter;

	ir_rewrite_begin(&rewriter, fn);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const bool is_load = ir_accesses(fn, &fn->instrs[i], IR_LOAD, variable->symbol);
		struct ir_instr instr = ir_rewrite_take(&rewriter, i);

		if (ir_accesses(fn, &fn->instrs[i], IR_STORE, variable->symbol))
			instr.b = emit_kept(&rewriter, variable, type, instr.b);
		if (is_load) {
			instr.type = type;
			instr.flags &= ~IR_BOOLEAN;
		}

		const uint32_t value = ir_rewrite_emit(&rewriter, instr);

		if (is_load)
			emit_unary(&rewriter, IR_TRUNC, fn->instrs[i].type, value);
	}
	return ir_rewrite_end(&rewriter, arena);
}

static bool names(const struct ir_func *fn, uint32_t symbol)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_GLOBAL && fn->instrs[i].ref == symbol)
			return true;
	return false;
}

static const struct ir_unit *widen(const struct variable *variable, enum ir_type type,
				   struct arena *arena)
{
	struct ir_editor editor;

	ir_edit_begin(&editor, variable->unit);
	editor.symbols.at[variable->symbol].type = type;
	editor.symbols.at[variable->symbol].size = ir_type_size(type);
	vec_each(fn, &editor.funcs)
		if (names(fn, variable->symbol))
			*fn = rewrite(variable, fn, type, arena);
	return ir_edit_end(&editor, arena);
}

void widen_integers(const struct ir_unit *units[NR_SIDES], struct arena *arena)
{
	for (uint32_t old = 0; old < units[OLD]->nr_symbols; old++) {
		const struct ir_symbol was = units[OLD]->symbols[old];
		const uint32_t new =
			was.type == IR_VOID || was.flags &IR_EXTERNAL || was.func == IR_NONE
				? IR_NONE
				: ir_find_definition(units[NEW], ir_symbol_name(units[OLD], old));

		if (new == IR_NONE || units[NEW]->symbols[new].type == was.type ||
		    !ir_is_private_integer(units[OLD], old) ||
		    !ir_is_private_integer(units[NEW], new))
			continue;

		const enum ir_type type = MAX(was.type, units[NEW]->symbols[new].type);
		struct variable variables[] = { { units[OLD], .symbol = old },
						{ units[NEW], .symbol = new } };

		side_each(side)
			survey(&variables[side]);

		const bool are_only_tested =
			variables[OLD].is_only_tested && variables[NEW].is_only_tested;

		side_each(side) {
			const bool is_wider =
				units[side]->symbols[variables[side].symbol].type == type;

			variables[side].is_only_tested &= is_wider || are_only_tested;
			if (!is_wider || variables[side].is_only_tested)
				units[side] = widen(&variables[side], type, arena);
		}
	}
}
