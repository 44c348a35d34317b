#include "witness/layout.h"

#include "match/match.h"

enum {
	NEW_FIELDS = 1 << 16, /* added to the offset of a field that the old version lacks */
	MAX_SPANS = 512,
};

static uint32_t name_field(struct layout *layout, const struct ir_unit *unit,
			   const struct ir_field *field, struct ir_field as)
{
	struct arena scratch = { 0 };
	const uint32_t id = intern_add_string(
		&layout->names, arena_printf(&scratch, "%s.%s", ir_string(unit, field->record),
					     ir_string(unit, field->name)));

	if (id > layout->fields.nr)
		vec_push(&layout->fields, arena_copy(&layout->arena, &as, 1, sizeof(as)));
	arena_release(&scratch);
	return id;
}

static bool is_moved(const struct layout *layout, const struct ir_unit *unit,
		     const struct ir_field *field)
{
	return intern_find_string(&layout->program->moved_records, ir_string(unit, field->record));
}

void layout_open(struct layout *layout, const struct program *program)
{
	*layout = (struct layout){ .program = program };
	vec_each(source, &program->sources->list) {
		const struct ir_unit *unit =
			program->moved_records.items.nr ? source->unit[OLD] : NULL;

		for (uint32_t i = 0; unit && i < unit->nr_fields; i++)
			if (is_moved(layout, unit, &unit->fields[i]))
				name_field(layout, unit, &unit->fields[i], unit->fields[i]);
	}
}

void layout_forget_trial(struct layout *layout)
{
	layout->spans.nr = 0;
	side_each(side)
		map_release(&layout->moved[side]);
	map_release(&layout->moved_inputs);
	map_release(&layout->raw_inputs);
	layout->is_misread = layout->has_copied = false;
}

void layout_close(struct layout *layout)
{
	layout_forget_trial(layout);
	vec_release(&layout->spans);
	vec_release(&layout->fields);
	intern_release(&layout->names);
	arena_release(&layout->arena);
}

const struct ir_field *layout_old_field(struct layout *layout, const struct ir_unit *unit,
					const struct ir_field *field)
{
	struct ir_field beyond = *field;

	if (!is_moved(layout, unit, field))
		return field;
	beyond.offset += NEW_FIELDS;

	const uint32_t id = name_field(layout, unit, field, beyond);

	return layout->fields.at[id - 1];
}

static const struct field_span *innermost(const struct layout *layout, uint64_t address,
					  uint64_t size)
{
	const struct field_span *best = NULL;

	vec_each(span, &layout->spans)
		if (address - span->start < span->size && span->size >= size &&
		    (!best || span->size <= best->size))
			best = span;
	return best;
}

int64_t layout_shift(const struct layout *layout, uint64_t address, uint64_t size)
{
	const struct field_span *span = innermost(layout, address, size);

	return span ? span->shift : 0;
}

static uint64_t input_key(struct interp_location location)
{
	return map_key(location.kind, location.tag);
}

static void add_span(struct layout *layout, struct interp *interp, const struct ir_unit *unit,
		     const struct ir_field *field, uint64_t start)
{
	vec_each(span, &layout->spans)
		if (span->start == start && span->size == field->size)
			return;
	if (layout->spans.nr == MAX_SPANS)
		interp_halt(interp, INTERP_LIMIT, "names too many fields that have moved");
	vec_push(&layout->spans,
		 (struct field_span){
			 start, field->size,
			 layout_shift(layout, start - field->offset, field->record_size) +
				 (int64_t)(layout_old_field(layout, unit, field)->offset -
					   field->offset) });
}

static bool copies_bytes(const struct program *program, const struct body *body,
			 const struct ir_instr *instr)
{
	const struct model *model =
		instr->op == IR_CALL ? program->entities.at[body_global(body, instr->a)].model
				     : NULL;

	return instr->op == IR_COPY ||
	       (model && (model->flags & MODEL_COPIES || model->result == RESULT_RESIZED ||
			  strchr(model->uses, USE_SHUFFLE)));
}

void layout_see(struct layout *layout, struct interp *interp, enum side side,
		const struct interp_event *event)
{
	const struct body *body = &layout->program->entities.at[event->function].body[side];

	layout->has_copied |= side == NEW && copies_bytes(layout->program, body, event->instr);
	if (event->instr->op != IR_FIELD ||
	    !match_moved_record(layout->program, body, event->instr))
		return;

	const uint64_t start = (uint64_t)event->values[event->index].bits;
	const struct interp_location location = interp_locate(interp, start);

	map_put(&layout->moved[side], location.object, 1);
	if (location.kind == INTERP_INPUT || location.kind == INTERP_GLOBAL) {
		map_put(&layout->moved_inputs, input_key(location), 1);
		layout->is_misread |= map_get(&layout->raw_inputs, input_key(location)) != 0;
	}
	if (side == NEW)
		add_span(layout, interp, body->unit, &body->unit->fields[event->instr->ref], start);
}

uint32_t layout_read(struct layout *layout, struct interp_location location, uint64_t address)
{
	const struct field_span *span = innermost(layout, address, 1);

	if (!span) {
		map_put(&layout->raw_inputs, input_key(location), 1);
		layout->is_misread |= map_get(&layout->moved_inputs, input_key(location)) != 0;
	}
	return (uint32_t)(location.offset + (span ? span->shift : 0));
}

bool layout_has_moved(const struct layout *layout, uint32_t old_object, uint32_t new_object)
{
	return map_get(&layout->moved[OLD], old_object) || map_get(&layout->moved[NEW], new_object);
}

int64_t layout_new_offset(const struct layout *layout, uint64_t object, uint32_t old_offset,
			  uint32_t size)
{
	vec_each(span, &layout->spans)
		if (span->size == size &&
		    span->start + (uint64_t)span->shift == object + old_offset)
			return (int64_t)(span->start - object);
	return -1;
}

/* A block copy moves bytes without addressing their fields, so its offsets cannot be translated. */
bool layout_is_faithful(const struct layout *layout)
{
	return !layout->is_misread &&
	       !(layout->has_copied && (layout->moved[OLD].nr || layout->moved[NEW].nr));
}
