/*
 * The layout of a record is unobservable if only its own file defines it, it lives only in what
 * malloc() or calloc() return, and it is only accessed by field. If the new version uses no new
 * field, it is then given the old layout. Stores to a removed field that the old version never read
 * are deleted.
 */
#include "load/shapes.h"

#include "load/exposure.h"
#include "util/str.h"

struct record {
	const struct ir_unit *unit;
	const char *name;
	uint16_t ctype;
	uint64_t size;
};

static bool is_field_of(const struct record *record, const struct ir_field *field)
{
	return equals(ir_string(record->unit, field->record), record->name);
}

static const struct ir_field *field_at(const struct record *record, const struct ir_func *fn,
				       uint32_t value)
{
	const struct ir_instr *instr = &fn->instrs[value];

	return instr->op == IR_FIELD && is_field_of(record, &record->unit->fields[instr->ref])
		       ? &record->unit->fields[instr->ref]
		       : NULL;
}

static const struct ir_field *field_named(const struct record *record, const char *name)
{
	const struct ir_unit *unit = record->unit;

	for (const struct ir_field *field = unit->fields; field < unit->fields + unit->nr_fields;
	     field++)
		if (is_field_of(record, field) && equals(ir_string(unit, field->name), name))
			return field;
	return NULL;
}

/* The field of the record that an address lies in, or NULL. */
static const struct ir_field *field_around(const struct record *record, const struct ir_func *fn,
					   uint32_t value)
{
	while (!field_at(record, fn, value) &&
	       (fn->instrs[value].op == IR_FIELD || fn->instrs[value].op == IR_INDEX))
		value = fn->instrs[value].a;
	return field_at(record, fn, value);
}

/* Whether the value is a pointer that is cast to or from a pointer to the record. */
static bool is_converted(const struct record *record, const struct ir_instr *instr)
{
	for (uint16_t view = instr->view; view; view = record->unit->views[view].earlier)
		if ((record->unit->views[view].own == record->ctype) !=
		    (record->unit->views[view].as == record->ctype))
			return instr->op != IR_CONST;
	return false;
}

static bool calls(const struct record *record, const struct ir_func *fn,
		  const struct ir_instr *instr, const char *name, uint32_t nr_args)
{
	return instr->nr_args == nr_args && ir_calls_system(record->unit, fn, instr, name);
}

static bool is_number(const struct ir_func *fn, const struct ir_instr *call, uint32_t arg,
		      uint64_t number)
{
	const struct ir_instr *value = &fn->instrs[ir_arg(fn, call, arg)];

	return value->op == IR_CONST && (uint64_t)value->imm == number &&
	       ir_nr_uses(fn, ir_arg(fn, call, arg)) == 1;
}

/* The constant that gives the size, where the call allocates or clears one record. Else IR_NONE. */
static uint32_t size_in(const struct record *record, const struct ir_func *fn,
			const struct ir_instr *call)
{
	const bool makes_one =
		is_converted(record, call) && record->unit->views[call->view].as == record->ctype;

	if (calls(record, fn, call, "memset", 3) &&
	    !ir_is_used(fn, (uint32_t)(call - fn->instrs)) &&
	    is_converted(record, &fn->instrs[ir_arg(fn, call, 0)]) &&
	    is_number(fn, call, 2, record->size))
		return ir_arg(fn, call, 2);
	if (makes_one && calls(record, fn, call, "malloc", 1) &&
	    is_number(fn, call, 0, record->size))
		return ir_arg(fn, call, 0);
	for (uint32_t n = 0; makes_one && calls(record, fn, call, "calloc", 2) && n < 2; n++)
		if (is_number(fn, call, n, record->size) && is_number(fn, call, !n, 1))
			return ir_arg(fn, call, n);
	return IR_NONE;
}

static bool hides_layout(const struct record *record, const struct ir_func *fn,
			 const struct ir_instr *user, uint32_t operand)
{
	const uint32_t value = ir_operand(fn, user, operand);
	const struct ir_instr *used = &fn->instrs[value];
	const struct ir_field *field = field_around(record, fn, value);
	const bool is_whole = used->view && record->unit->views[used->view].own == record->ctype;

	if (field && !ir_stays_in_field(record->unit, fn, user, operand, field))
		return false;
	if (field_at(record, fn, (uint32_t)(user - fn->instrs)) &&
	    (used->op == IR_FIELD || used->op == IR_INDEX || used->op == IR_LOCAL ||
	     used->op == IR_GLOBAL))
		return false;
	if (is_whole && (user->op == IR_PTOI || user->op == IR_OPAQUE || user->op == IR_COPY ||
			 user->op == IR_ZERO))
		return false;
	return !is_converted(record, used) || size_in(record, fn, used) != IR_NONE ||
	       calls(record, fn, user, "free", 1) ||
	       (operand == 2 && size_in(record, fn, user) != IR_NONE);
}

static bool code_hides_layout(const struct record *record, const struct ir_func *fn)
{
	for (uint32_t i = fn->nr_params; i < fn->nr_locals; i++)
		if (fn->locals[i].flags & IR_IN_MEMORY && fn->locals[i].ctype == record->ctype)
			return false;
	for (const struct ir_instr *user = fn->instrs; user < fn->instrs + fn->nr_instrs; user++) {
		if ((user->op == IR_INDEX || user->op == IR_PDIFF || user->op == IR_COPY ||
		     user->op == IR_ZERO) &&
		    equals(ir_string(record->unit, user->ref), record->name))
			return false;
		for (uint32_t n = 0; n < ir_nr_operands(user); n++)
			if (ir_operand(fn, user, n) != IR_NONE &&
			    !hides_layout(record, fn, user, n))
				return false;
	}
	return true;
}

static bool has_plain_fields(const struct record *record)
{
	const struct ir_unit *unit = record->unit;
	const struct ir_ctype *ctype = &unit->ctypes[record->ctype];

	for (uint32_t i = 0; i < ctype->nr_members; i++)
		if (unit->members[ctype->first_member + i].flags &
		    (IR_MEMBER_BITS | IR_MEMBER_IN_UNION))
			return false;
	for (const struct ir_field *field = unit->fields; field < unit->fields + unit->nr_fields;
	     field++)
		if (is_field_of(record, field) &&
		    (field->flags & IR_FIELD_OPEN || field->record_size != record->size ||
		     field_named(record, ir_string(unit, field->name)) != field))
			return false;
	return ctype->nr_members;
}

static bool is_part_of_something(const struct record *record)
{
	const struct ir_unit *unit = record->unit;

	for (const struct ir_ctype *ctype = unit->ctypes; ctype < unit->ctypes + unit->nr_ctypes;
	     ctype++)
		for (uint32_t i = 0; ctype->kind == IR_CTYPE_RECORD && i < ctype->nr_members; i++)
			if (unit->members[ctype->first_member + i].ctype == record->ctype)
				return true;
	for (uint32_t i = 0; i < unit->nr_symbols; i++)
		if (!(unit->symbols[i].flags & IR_FUNCTION) &&
		    unit->symbols[i].ctype == record->ctype)
			return true;
	return false;
}

static bool may_have_any_layout(const struct record *record)
{
	const struct ir_unit *unit = record->unit;

	if (unit->failure || unit->assembly || !has_plain_fields(record) ||
	    is_part_of_something(record) || unit_exposes_record(unit, record->name))
		return false;
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++)
		if (!code_hides_layout(record, fn))
			return false;
	return true;
}

/* Whether the statement only stores to the field or updates it in place, as in "p->calls++". */
static bool only_updates(const struct record *record, const struct ir_func *fn, uint32_t stmt,
			 const struct ir_field *field)
{
	bool reads = false, does_more = false;

	for (const struct ir_instr *instr = fn->instrs; instr < fn->instrs + fn->nr_instrs;
	     instr++) {
		if (instr->stmt != stmt)
			continue;

		const bool is_store = instr->op == IR_STORE && !(instr->flags & IR_VOLATILE) &&
				      field_at(record, fn, instr->a) == field;

		for (uint32_t n = is_store; n < ir_nr_operands(instr); n++)
			reads |= ir_operand(fn, instr, n) != IR_NONE &&
				 field_at(record, fn, ir_operand(fn, instr, n)) == field;
		does_more |= instr->op == IR_SET ||
			     (instr->op > IR_LOAD && instr->op != IR_JUMP && !is_store);
	}
	return !reads || !does_more;
}

static bool is_dead(const struct record *record, const struct ir_field *field)
{
	for (const struct ir_func *fn = record->unit->funcs;
	     fn < record->unit->funcs + record->unit->nr_funcs; fn++)
		for (uint32_t i = 0; i < fn->nr_instrs; i++)
			if (field_at(record, fn, i) == field &&
			    !only_updates(record, fn, fn->instrs[i].stmt, field))
				return false;
	return true;
}

/*
 * Sets the record's size to "size" in allocations and memsets. If "other", the new version's
 * record, is given, also deletes dead stores to the fields that it lacks.
 */
static struct ir_func rewrite(const struct record *record, const struct record *other,
			      const struct ir_func *fn, uint64_t size, struct arena *arena)
{
	bool *is_size = xcalloc(fn->nr_instrs, sizeof(*is_size));
	struct ir_rewriter rewriter;

	for (const struct ir_instr *call = fn->instrs; call < fn->instrs + fn->nr_instrs; call++)
		if (size_in(record, fn, call) != IR_NONE)
			is_size[size_in(record, fn, call)] = true;
	ir_rewrite_begin(&rewriter, fn);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		struct ir_instr instr = ir_rewrite_take(&rewriter, i);
		const struct ir_field *field = instr.op == IR_STORE && other
						       ? field_at(record, fn, fn->instrs[i].a)
						       : NULL;

		instr.imm = is_size[i] ? (int64_t)size : instr.imm;
		if (!field || field_named(other, ir_string(record->unit, field->name)) ||
		    !is_dead(record, field))
			ir_rewrite_emit(&rewriter, instr);
	}
	free(is_size);
	return ir_rewrite_end(&rewriter, arena);
}

static void relayout(const struct ir_unit *units[NR_SIDES], const struct record records[NR_SIDES],
		     struct arena *arena)
{
	struct ir_editor editors[NR_SIDES];

	side_each(side)
		ir_edit_begin(&editors[side], units[side]);

	vec_each(field, &editors[NEW].fields) {
		if (!is_field_of(&records[NEW], field))
			continue;
		field->offset =
			field_named(&records[OLD], ir_string(units[NEW], field->name))->offset;
		field->record_size = records[OLD].size;
	}
	side_each(side) {
		vec_each(fn, &editors[side].funcs)
			*fn = rewrite(&records[side], side == OLD ? &records[NEW] : NULL, fn,
				      records[OLD].size, arena);
		units[side] = ir_edit_end(&editors[side], arena);
	}
}

/* Fails if the name is ambiguous, or the unit's main file does not define the record. */
static bool find_record(struct record *out, const struct ir_unit *unit, const char *name)
{
	uint32_t nr = 0;

	for (uint32_t i = 1; i < unit->nr_ctypes; i++) {
		if (unit->ctypes[i].kind != IR_CTYPE_RECORD ||
		    !equals(ir_string(unit, unit->ctypes[i].name), name))
			continue;
		*out = (struct record){ unit, name, (uint16_t)i, unit->ctypes[i].size };
		nr++;
	}
	return nr == 1 && unit->ctypes[out->ctype].is_own;
}

/*
 * False if the new version uses a field that the old one lacks: that is more than a change of
 * layout.
 */
static bool has_dropped_or_moved_fields(const struct record records[NR_SIDES])
{
	const struct ir_unit *unit = records[NEW].unit;
	bool has_moved = records[OLD].size != records[NEW].size;

	for (const struct ir_field *field = unit->fields; field < unit->fields + unit->nr_fields;
	     field++) {
		const struct ir_field *old =
			is_field_of(&records[NEW], field)
				? field_named(&records[OLD], ir_string(unit, field->name))
				: field;

		if (!old || old->size != field->size)
			return false;
		has_moved |= old->offset != field->offset;
	}
	return has_moved;
}

void relayout_records(const struct ir_unit *units[NR_SIDES], str_vec *names, struct arena *arena)
{
	for (uint32_t i = 1; i < units[OLD]->nr_ctypes; i++) {
		const char *name = ir_string(units[OLD], units[OLD]->ctypes[i].name);
		struct record records[NR_SIDES];

		if (units[OLD]->ctypes[i].is_own && find_record(&records[OLD], units[OLD], name) &&
		    find_record(&records[NEW], units[NEW], name) &&
		    has_dropped_or_moved_fields(records) && may_have_any_layout(&records[OLD]) &&
		    may_have_any_layout(&records[NEW])) {
			relayout(units, records, arena);
			vec_push(names, name);
		}
	}
}
