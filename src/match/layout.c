/*
 * Finds the records whose layout changed.
 *
 * A field is identified by its offset, so renaming it changes nothing, and nor does a field that is
 * added after it. A record is "moved" if a field has another offset, or if it has another size and
 * is indexed, copied or cleared whole. Its fields are then identified by their names, and its size
 * by its own, so the code that uses it still matches. Other arithmetic on its address may show
 * that size, and so is compared by number. A moved record is "shifted" unless it has only grown at
 * its end and is never indexed: its bytes then tell nothing of the change.
 */
#include "match/internal.h"

#include "util/hash.h"
#include "util/map.h"

uint64_t match_field_key(const struct ir_unit *unit, const struct ir_field *field)
{
	return hash_mix(hash_string(ir_string(unit, field->record)),
			hash_string(ir_string(unit, field->name)));
}

const char *match_record_of(const struct ir_unit *unit, const struct ir_instr *instr)
{
	if (instr->op == IR_FIELD)
		return ir_string(unit, unit->fields[instr->ref].record);
	return instr->op == IR_INDEX || instr->op == IR_PDIFF || instr->op == IR_COPY ||
			       instr->op == IR_ZERO
		       ? ir_string(unit, instr->ref)
		       : "";
}

/* Two records of a unit may share a name, so one equal layout is enough. */
static void compare_layouts(struct program *program, const struct ir_unit *old,
			    const struct ir_unit *new)
{
	struct intern known = { 0 }; /* each leading part of a layout */

	for (const struct ir_field *field = old->fields; field < old->fields + old->nr_fields;
	     field++) {
		const uint64_t layout[] = { match_field_key(old, field), field->offset,
					    field->record_size };

		for (size_t nr = 1; nr <= ARRAY_SIZE(layout); nr++)
			intern_add(&known, layout, nr * sizeof(*layout));
	}
	for (const struct ir_field *field = new->fields; field < new->fields + new->nr_fields;
	     field++) {
		const uint64_t layout[] = { match_field_key(new, field), field->offset,
					    field->record_size };

		if (!intern_find(&known, layout, sizeof(*layout)) ||
		    intern_find(&known, layout, sizeof(layout)))
			continue;
		intern_add_string(&program->reshaped_records, ir_string(new, field->record));
		if (intern_find(&known, layout, 2 * sizeof(*layout)))
			continue;
		intern_add_string(&program->moved_records, ir_string(new, field->record));
		intern_add_string(&program->shifted_records, ir_string(new, field->record));
	}
	intern_release(&known);
}

/* Whether some field, or its record, is smaller in the new version. */
static bool has_shrunk(const struct ir_unit *old, const struct ir_unit *new)
{
	struct map olds = { 0 };
	bool is_smaller = false;

	for (uint32_t i = 0; i < old->nr_fields; i++)
		map_put(&olds, match_field_key(old, &old->fields[i]), i + 1);
	for (const struct ir_field *field = new->fields; field < new->fields + new->nr_fields;
	     field++) {
		const uint32_t was = map_get(&olds, match_field_key(new, field));

		is_smaller |= was && (field->size < old->fields[was - 1].size ||
				      field->record_size < old->fields[was - 1].record_size);
	}
	map_release(&olds);
	return is_smaller;
}

static void find_uses_of_size(struct program *program, const struct ir_unit *unit)
{
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++) {
		for (const struct ir_instr *instr = fn->instrs; instr < fn->instrs + fn->nr_instrs;
		     instr++) {
			const char *record =
				instr->op == IR_FIELD ? "" : match_record_of(unit, instr);

			if (!*record || !intern_find_string(&program->reshaped_records, record))
				continue;
			intern_add_string(&program->moved_records, record);
			if (instr->op == IR_INDEX || instr->op == IR_PDIFF ||
			    program->has_shrunk_record)
				intern_add_string(&program->shifted_records, record);
		}
	}
}

static bool has_two_versions(const struct source *source)
{
	return source->unit[OLD] && source->unit[NEW] && source->unit[OLD] != source->unit[NEW];
}

void find_moved_records(struct program *program)
{
	vec_each(source, &program->sources->list)
		if (has_two_versions(source))
			compare_layouts(program, source->unit[OLD], source->unit[NEW]);
	vec_each(source, &program->sources->list)
		if (has_two_versions(source) && program->reshaped_records.items.nr)
			program->has_shrunk_record |=
				has_shrunk(source->unit[OLD], source->unit[NEW]);
	vec_each(source, &program->sources->list)
		if (has_two_versions(source) &&
		    program->reshaped_records.items.nr > program->shifted_records.items.nr)
			find_uses_of_size(program, source->unit[OLD]);
}

/* Whether an address only serves to load and store, so that no code can tell how far it lies. */
static bool is_only_accessed(const struct ir_func *fn, uint32_t address)
{
	for (uint32_t i = address + 1;
	     i < fn->nr_instrs && fn->instrs[i].stmt == fn->instrs[address].stmt; i++) {
		const struct ir_instr *user = &fn->instrs[i];

		for (uint32_t n = 0; n < ir_nr_operands(user); n++) {
			if (ir_operand(fn, user, n) != address || user->op == IR_COPY)
				continue;
			if (n || !(user->op == IR_FIELD || user->op == IR_INDEX
					   ? is_only_accessed(fn, i)
					   : user->op == IR_LOAD || user->op == IR_STORE ||
						     user->op == IR_ZERO))
				return false;
		}
	}
	return true;
}

uint32_t match_moved_record(const struct program *program, const struct body *body,
			    const struct ir_instr *instr)
{
	const char *record =
		program->moved_records.items.nr ? match_record_of(body->unit, instr) : "";
	const uint32_t id = *record ? intern_find_string(&program->moved_records, record) : 0;

	if (id && instr->op == IR_INDEX)
		return is_only_accessed(body->fn, (uint32_t)(instr - body->fn->instrs)) ? id : 0;
	return instr->op == IR_PDIFF ? 0 : id;
}

/* Whether the instruction copies to, or clears, all of a local and nothing else. */
static bool fills_local(const struct ir_func *fn, const struct ir_instr *instr)
{
	const struct ir_instr *to = &fn->instrs[instr->a];

	return to->op == IR_LOCAL && fn->locals[to->ref].size == (uint64_t)instr->imm;
}

bool match_moves_bytes(const struct program *program, const struct body *body,
		       const struct ir_instr *instr)
{
	return match_moved_record(program, body, instr) &&
	       (intern_find_string(&program->shifted_records, match_record_of(body->unit, instr)) ||
		(instr->op != IR_FIELD && !fills_local(body->fn, instr)));
}

bool match_has_grown(const struct program *program, const struct body *body, uint32_t local)
{
	const struct ir_ctype *type = &body->unit->ctypes[body->fn->locals[local].ctype];

	return !program->has_shrunk_record && type->kind == IR_CTYPE_RECORD &&
	       type->size == body->fn->locals[local].size &&
	       intern_find_string(&program->moved_records, ir_string(body->unit, type->name));
}
