#include "prove/siblings.h"

#include "ir/private.h"
#include "match/match.h"
#include "util/str.h"

#include <string.h>

/* The address of the array member that is all that the call writes, or NULL. */
static const struct ir_instr *filled_array(const struct frame *frame, const struct event *event)
{
	const struct program *program = frame->product->memory->program;
	const struct terms *terms = &frame->product->terms;
	const struct ir_instr *call = &frame->fn->instrs[event->at.instr];
	const struct model *model = called_model(program, frame->body, call);

	if (!model || model->flags & ~MODEL_COPIES || !call->nr_args ||
	    !strchr("wm", model->uses[0]) || !model->uses[1] ||
	    model->uses[1 + strspn(model->uses + 1, "-rz")])
		return NULL;

	const struct ir_instr *array = &frame->fn->instrs[ir_arg(frame->fn, call, 0)];
	const struct ir_field *field =
		array->op == IR_FIELD ? &frame->body->unit->fields[array->ref] : NULL;

	if (!field || (field->flags & (IR_FIELD_ARRAY | IR_FIELD_OPEN)) != IR_FIELD_ARRAY ||
	    match_moved_record(program, frame->body, array))
		return NULL;

	/* Some code clears several members at once, from an array onwards. */
	for (uint32_t n = 1; n < call->nr_args; n++) {
		const uint32_t size = ir_arg(frame->fn, call, n);

		if (model_use(model, n) == USE_SIZE &&
		    (term_is(terms, frame->values[size], TERM_CONST)
			     ? term_bits(terms, frame->values[size]) > field->size
			     : ir_size_passes_array(frame->fn, size, field, true)))
			return NULL;
	}
	return array;
}

static void restore_loaded(const struct frame *frame, struct event *event,
			   const struct ir_instr *array, const struct body *reader)
{
	struct product *product = frame->product;
	struct terms *terms = &product->terms;
	const struct ir_field *filled = &frame->body->unit->fields[array->ref];
	const term_id before = term_project(terms, event->before, product->memory->all);
	const set_id regions = set_subtract(product->sets, event->writes, product->memory->special);
	id_vec offsets = { 0 };

	for (uint32_t i = 0; reader->fn && i < reader->fn->nr_instrs; i++) {
		const struct ir_instr *load = &reader->fn->instrs[i];
		const struct ir_instr *step =
			load->op == IR_LOAD ? &reader->fn->instrs[load->a] : NULL;
		const struct ir_field *field =
			step && step->op == IR_FIELD ? &reader->unit->fields[step->ref] : NULL;

		if (!field ||
		    !equals(match_record_of(reader->unit, step),
			    match_record_of(frame->body->unit, array)) ||
		    (field->offset < filled->offset + filled->size &&
		     filled->offset <
			     field->offset + ir_type_size(sort_of_type(terms, load->type))) ||
		    !id_vec_add(&offsets, (uint32_t)field->offset))
			continue;

		const term_id address =
			term_add(terms, frame->values[array->a],
				 term_const(terms, address_sort(terms), field->offset), 1);

		event->after = term_store(
			terms, event->after, address,
			term_load(terms, before, address, sort_of_type(terms, load->type)), regions,
			false);
	}
	vec_release(&offsets);
}

void siblings_restore(const struct frame *frame, struct event *event)
{
	const struct ir_instr *array =
		frame->product->plan->any_alias ? filled_array(frame, event) : NULL;

	side_each(side)
		if (array)
			restore_loaded(frame, event, array,
				       &frame->product->entities[frame->entity].body[side]);
}
