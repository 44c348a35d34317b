#include "witness/names.h"

#include "util/str.h"
#include "witness/spell.h"

enum {
	MAX_FACTS = 4096,
	MAX_COPIES = 2, /* through which an object's layout is traced */
	MAX_NESTING = 8,
};

/* Bytes of one object: a field, or else one end of a copy. */
struct fact {
	const struct ir_field *field;
	const char *name;
	uint64_t start, size, other_start;
	uint64_t side;
};

struct member {
	const struct ir_field *field;
	const char *name;
	int64_t offset; /* from the start of the object that is named */
};

typedef VEC(struct member) member_vec;

/* An object as C can name it: by itself, or through a pointer. */
struct holder {
	const char *name;
	bool is_pointer, is_array, is_record;
	uint64_t address[NR_SIDES];
};

static void see(void *data, const struct run *run, const struct interp_event *event)
{
	struct names *names = data;
	const struct ir_unit *unit =
		run->trial->versions->image[run->side].globals[event->function].unit;
	const struct ir_instr *instr = event->instr;
	struct fact fact = { .side = run->side };

	if (names->facts.items.nr > MAX_FACTS)
		return;
	if (instr->op == IR_FIELD) {
		fact.field = &unit->fields[instr->ref];
		fact.name = ir_string(unit, fact.field->name);
		fact.start = (uint64_t)event->values[event->index].bits;
		if (run->side == NEW) {
			struct layout *layout = &run->trial->layout;

			fact.start += (uint64_t)layout_shift(layout, fact.start, fact.field->size);
			fact.field = layout_old_field(layout, unit, fact.field);
		}
		fact.size = fact.field->flags & IR_FIELD_OPEN ? INT32_MAX : fact.field->size;
		intern_add(&names->facts, &fact, sizeof(fact));
		return;
	}
	fact.size = (uint64_t)instr->imm;
	for (int end = 0; end < 2; end++) {
		fact.start = (uint64_t)event->values[end ? instr->a : instr->b].bits;
		fact.other_start = (uint64_t)event->values[end ? instr->b : instr->a].bits;
		intern_add(&names->facts, &fact, sizeof(fact));
	}
}

void names_watch(struct names *names, struct trial *trial, struct arena *arena)
{
	*names = (struct names){ .trial = trial, .arena = arena };
	trial->watcher = (struct watcher){ INTERP_OP(IR_FIELD) | INTERP_OP(IR_COPY), see, names };
}

void names_release(struct names *names)
{
	names->trial->watcher = (struct watcher){ 0 };
	intern_release(&names->facts);
}

/* Collects the fields that hold a byte, of records no larger than "limit". */
static void collect(const struct names *names, member_vec *out, enum side side, uint64_t address,
		    int64_t offset, uint64_t limit, int nr_copies)
{
	vec_each(item, &names->facts.items) {
		const struct fact *fact = item->bytes;
		const uint64_t into = address - fact->start;

		if (fact->side != side || into >= fact->size)
			continue;
		if (fact->field && fact->field->record_size <= limit)
			vec_push(out, (struct member){ fact->field, fact->name,
						       offset - (int64_t)into });
		else if (!fact->field && nr_copies < MAX_COPIES && out->nr < MAX_FACTS)
			collect(names, out, side, fact->other_start + into, offset,
				MIN(limit, fact->size), nr_copies + 1);
	}
}

bool names_has_fields(const struct names *names, const uint64_t address[NR_SIDES])
{
	vec_each(item, &names->facts.items) {
		const struct fact *fact = item->bytes;

		if (fact->field && fact->start - fact->field->offset == address[fact->side])
			return true;
	}
	return false;
}

/* The outermost field whose record lies inside "outer". */
static const struct member *next_member(const member_vec *members, const struct member *outer,
					const str_vec *passed, uint32_t size)
{
	const struct member *best = NULL;

	vec_each(member, members) {
		const struct ir_field *field = member->field;

		if (field->size < size && !(field->flags & IR_FIELD_OPEN))
			continue;
		if (outer && field->record_size == outer->field->record_size &&
		    str_vec_has(passed, member->name))
			continue;
		if (outer && (member->offset - (int64_t)field->offset < outer->offset ||

			      (field->record_size > outer->field->size &&
			       !(outer->field->flags & IR_FIELD_OPEN))))
			continue;
		if (!best || field->record_size > best->field->record_size)
			best = member;
	}
	return best;
}

static const char *name_within(const struct names *names, struct holder holder, uint32_t offset,
			       enum ir_type type)
{
	const uint32_t size = type == IR_F80 ? 16 : trial_size_of(names->trial, type);
	const struct member *outer = NULL;
	member_vec members = { 0 };
	str_vec passed = { 0 }; /* the names of the members so far that fill one another */
	const char *name = holder.name;

	side_each(side)
		collect(names, &members, side, holder.address[side] + offset, offset, UINT64_MAX,
			0);
	if (holder.is_pointer && *name == '*')
		name = arena_printf(names->arena, "(%s)", name);
	for (int depth = 0; depth < MAX_NESTING; depth++) {
		const struct member *member = next_member(&members, outer, &passed, size);
		const int64_t into =
			(member ? member->offset - (int64_t)member->field->offset : offset) -
			(outer ? outer->offset : 0);
		const int64_t stride = member ? (int64_t)MAX(member->field->record_size, 1) : size;

		if (holder.is_array || (holder.is_pointer && into)) {
			name = arena_printf(names->arena, "%s[%lld]", name,
					    (long long)(into / stride));
			holder.is_pointer = false;
		} else if (into || (!member && !outer && !holder.is_pointer && holder.is_record)) {
			name = arena_printf(names->arena, "%s@%lld", name, (long long)into);
		}
		if (!member)
			break;
		if (*member->name) {
			name = arena_printf(names->arena, "%s%s%s", name,
					    holder.is_pointer ? "->" : ".", member->name);
			holder.is_pointer = false;
		}
		holder.is_array = member->field->flags & IR_FIELD_ARRAY;
		if (outer && member->field->record_size != outer->field->record_size)
			passed.nr = 0;
		vec_push(&passed, member->name);
		outer = member;
	}
	vec_release(&passed);
	vec_release(&members);
	return holder.is_pointer ? arena_printf(names->arena, "*%s", holder.name) : name;
}

static struct holder hold_global(const struct names *names, uint32_t entity)
{
	const struct entity *global = &names->trial->versions->program->entities.at[entity];
	const char *dot = strchr(global->name, '.');
	struct holder holder = { .name = dot ? dot + 1 : global->name,
				 .is_array = global->flags & IR_SYMBOL_ARRAY,
				 .is_record = global->type == IR_VOID };

	side_each(side)
		holder.address[side] =
			interp_global_address(names->trial->run[side].interp, entity);
	return holder;
}

static bool has_later_elements(const struct trial *trial, uint32_t pointer)
{
	vec_each(cell, &trial->used) {
		const struct slot *slot = slot_at(&trial->slots, cell->slot);

		if (slot->kind == SLOT_POINTEE && slot->owner == pointer && slot->offset)
			return true;
	}
	return false;
}

static struct holder hold_pointee(const struct names *names, uint32_t pointer)
{
	const struct slot *slot = slot_at(&names->trial->slots, pointer);
	const struct target *target = names->trial->target;
	const bool is_parameter = slot->kind == SLOT_PARAMETER;
	struct holder holder = { .name = name_slot(names, pointer),
				 .is_array = is_parameter && target->is_main,
				 .is_record = is_parameter &&
					      parameter_is_record(&target->params[slot->offset]) };

	holder.is_pointer = !holder.is_record;
	side_each(side)
		holder.address[side] = trial_object(&names->trial->run[side], pointer);
	if (holder.is_pointer && !names_has_fields(names, holder.address))
		holder.is_array |= has_later_elements(names->trial, pointer);
	return holder;
}

const char *name_slot(const struct names *names, uint32_t id)
{
	const struct trial *trial = names->trial;
	const struct slot *slot = slot_at(&trial->slots, id);

	switch (slot->kind) {
	case SLOT_PARAMETER:
		return arena_strdup(names->arena, trial->target->params[slot->offset].name);
	case SLOT_GLOBAL:
		return arena_strdup(names->arena,
				    name_within(names, hold_global(names, slot->owner),
						slot->offset, slot->type));
	case SLOT_POINTEE:
		return name_within(names, hold_pointee(names, slot->owner), slot->offset,
				   slot->type);
	case SLOT_RESULT:
		return arena_printf(names->arena,
				    slot->offset && slot->offset < INT32_MAX ? "%s()#%u" : "%s()",
				    trial_callee_name(trial, slot->owner), slot->offset + 1);
	default:
		return "stdin";
	}
}

static struct holder hold_visit(const struct names *names, const struct mismatch *mismatch,
				uint32_t index)
{
	const struct visit *visit = &mismatch->visits[index];
	const struct interp_location location =
		interp_locate(names->trial->run[OLD].interp, visit->address[OLD]);
	struct holder holder = { .name = "result",
				 .is_pointer = true,
				 .address = { visit->address[OLD], visit->address[NEW] } };

	if (visit->from == VISIT_ROOT)
		return location.kind == INTERP_GLOBAL ? hold_global(names, location.tag)
						      : hold_pointee(names, location.tag);
	if (visit->from != VISIT_RESULT)
		holder.name = name_in_visit(names, mismatch, visit->from, visit->offset, IR_PTR);
	holder.is_record = visit->from == VISIT_RESULT && names->trial->target->returns_record;
	holder.is_pointer = !holder.is_record;
	return holder;
}

const char *name_visit(const struct names *names, const struct mismatch *mismatch, uint32_t visit)
{
	return hold_visit(names, mismatch, visit).name;
}

const char *name_in_visit(const struct names *names, const struct mismatch *mismatch,
			  uint32_t visit, uint32_t offset, enum ir_type type)
{
	return arena_strdup(names->arena,
			    name_within(names, hold_visit(names, mismatch, visit), offset, type));
}

const char *name_address(const struct names *names, enum side side, uint64_t address)
{
	struct interp *interp = names->trial->run[side].interp;
	const struct interp_location location = interp_locate(interp, address);
	struct buffer text = { 0 };

	if (!address)
		return "NULL";
	if (location.object && location.kind == INTERP_INPUT)
		buffer_add_string(&text, name_slot(names, location.tag));
	else if (location.object && !spell_string_at(&text, interp, address) &&
		 location.kind <= INTERP_FUNCTION)
		buffer_printf(&text, "&%s", hold_global(names, location.tag).name);
	if (!text.size)
		return location.object && location.kind == INTERP_HEAP ? "a new object"
								       : "not NULL";
	if (location.offset && text.bytes[0] != '"')
		buffer_printf(&text, " + %lld byte%s", (long long)location.offset,
			      location.offset == 1 ? "" : "s");

	const char *name = arena_strdup(names->arena, text.bytes);

	buffer_release(&text);
	return name;
}
