#include "load/exposure.h"

#include "ir/names.h"
#include "util/intern.h"
#include "util/str.h"

/*
 * By type: whether it is the record, or reaches it through members, pointees, parameters or
 * results.
 */
static bool *find_reaching_types(const struct ir_unit *unit, const char *record)
{
	bool *reaches = xcalloc(unit->nr_ctypes + 1, sizeof(*reaches));
	bool has_grown = false;

	for (uint32_t type = 1; type < unit->nr_ctypes; type++) {
		reaches[type] = unit->ctypes[type].kind == IR_CTYPE_RECORD &&
				equals(ir_string(unit, unit->ctypes[type].name), record);
		has_grown |= reaches[type];
	}
	while (has_grown) {
		has_grown = false;
		for (uint32_t type = 1; type < unit->nr_ctypes; type++) {
			const struct ir_ctype *ctype = &unit->ctypes[type];

			for (uint32_t i = 0; !reaches[type] && i < ctype->nr_members; i++) {
				reaches[type] =
					reaches[unit->members[ctype->first_member + i].ctype];
				has_grown |= reaches[type];
			}
		}
	}
	return reaches;
}

/* Whether the callee's prototype says what the argument points at. */
static bool is_typed_argument(const struct ir_unit *unit, const struct ir_func *fn,
			      const struct ir_instr *call, uint32_t operand)
{
	const struct ir_instr *callee = &fn->instrs[call->a];
	const struct ir_ctype *type =
		&unit->ctypes[callee->op == IR_GLOBAL ? unit->symbols[callee->ref].ctype
						      : unit->views[callee->view].as];
	const uint32_t member =
		operand - 1 - !!(call->flags & IR_SRET); /* member 0 is the result */

	return type->kind == IR_CTYPE_FUNCTION && member < type->nr_members;
}

static bool use_exposes(const struct ir_unit *unit, const bool *reaches, const struct ir_func *fn,
			const struct ir_instr *user, uint32_t operand)
{
	const uint32_t value = ir_operand(fn, user, operand);
	const struct ir_instr *used = &fn->instrs[value];
	const struct ir_view *last = &unit->views[used->view];
	const bool is_new = ir_calls_system(unit, fn, used, "malloc calloc");
	const bool is_consumed = ir_calls_system(unit, fn, user, "free memset") &&
				 !ir_is_used(fn, (uint32_t)(user - fn->instrs));
	bool reaches_record = false, is_converted = false, has_two_views = false;

	for (uint16_t view = used->view; view; view = unit->views[view].earlier) {
		reaches_record |= reaches[unit->views[view].own] || reaches[unit->views[view].as];
		is_converted |= unit->views[view].own != unit->views[view].as;
		has_two_views |= unit->views[view].as != last->as;
	}
	if (!reaches_record || used->op == IR_CONST)
		return false;
	if (is_converted)
		return has_two_views || !(is_new || (is_consumed && !last->as));
	return user->op == IR_PTOI || user->op == IR_OPAQUE ||
	       (user->op == IR_CALL && operand > 1 && !is_typed_argument(unit, fn, user, operand));
}

bool unit_exposes_record(const struct ir_unit *unit, const char *record)
{
	bool *reaches = find_reaching_types(unit, record);
	bool exposes = false;

	for (uint32_t i = 0; i < unit->nr_members; i++)
		exposes |= unit->members[i].flags & IR_MEMBER_IN_UNION &&
			   reaches[unit->members[i].ctype];
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++)
		for (const struct ir_instr *user = fn->instrs; user < fn->instrs + fn->nr_instrs;
		     user++)
			for (uint32_t n = 0; !exposes && n < ir_nr_operands(user); n++)
				exposes = ir_operand(fn, user, n) != IR_NONE &&
					  use_exposes(unit, reaches, fn, user, n);
	free(reaches);
	return exposes;
}

/* Adds each external symbol to tables[1] if its type reaches the record, and else to tables[0]. */
static void sort_symbols(struct intern tables[2], const struct ir_unit *unit, const char *record)
{
	bool *reaches = find_reaching_types(unit, record);

	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		if (unit->symbols[s].flags & IR_EXTERNAL)
			intern_add_string(&tables[reaches[unit->symbols[s].ctype]],
					  ir_symbol_name(unit, s));
	free(reaches);
}

/* Two declarations of a symbol that disagree count as a cast too. */
static bool program_exposes(const struct sources *sources, const char *record)
{
	struct intern tables[2] = { 0 };
	bool exposes = false;

	vec_each(source, &sources->list) {
		side_each(side) {
			const struct ir_unit *unit = source->unit[side];

			if (!unit || (side == OLD && unit == source->unit[NEW]))
				continue;
			exposes |= unit_exposes_record(unit, record);
			sort_symbols(tables, unit, record);
		}
	}
	vec_each(name, &tables[true].items)
		exposes |= intern_find_string(&tables[false], name->bytes) != 0;
	intern_release(&tables[false]);
	intern_release(&tables[true]);
	return exposes;
}

void exposure_add_gaps(gap_vec *out, const struct sources *sources, struct arena *arena)
{
	vec_each(source, &sources->list)
		vec_each(record, &source->reshaped)
			if (program_exposes(sources, *record))
				vec_push(out, (struct gap){
						      ir_path(source->unit[NEW], 0), GAP_UNMODELLED,
						      .message = arena_printf(
							      arena,
							      "'%s' has another layout, and "
							      "another file may see its bytes",
							      *record) });
}
