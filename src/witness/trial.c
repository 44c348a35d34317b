#include "witness/trial.h"

#include "match/match.h"

enum {
	OBJECT_SIZE = 2048, /* of what an input pointer points at */
	MAX_BYTES = 8 << 20,
	MAX_CELLS = 256,
	MAX_ARGC = 100,
	STEPS_PER_RUN = 100,
	STEPS_PER_CELL = 8,
};

static const struct slot argc_slot = { SLOT_PARAMETER, 0, 0, IR_I32 };

static bool is_argv(const struct trial *trial, const struct slot *slot)
{
	return trial->target->is_main && slot->kind == SLOT_PARAMETER && slot->offset == 1;
}

static bool is_library_result(const struct trial *trial, const struct slot *slot)
{
	const struct entity *entities = trial->versions->program->entities.at;

	return slot->kind == SLOT_RESULT && entities[slot->owner].model &&
	       !entities[slot->owner].model->is_configured;
}

static ir_bits possible_result(const struct model *model, enum ir_type type, ir_bits bits)
{
	const ir_bits failure = ir_truncate(type, (ir_bits)-1);

	if (model->result == RESULT_STATUS)
		return bits ? failure : 0;
	return model->result == RESULT_INDEX && ir_signed(type, bits) < 0 ? failure
									  : bits & INT8_MAX;
}

/* Restricts a value to those that the slot can really hold. */
static ir_bits constrain(struct run *run, const struct slot *slot, ir_bits bits)
{
	const struct trial *trial = run->trial;

	if (slot->kind == SLOT_POINTEE && is_argv(trial, slot_at(&trial->slots, slot->owner))) {
		const ir_bits end = trial_read(run, argc_slot, 0) * trial_size_of(trial, IR_PTR);

		if (slot->offset > end || slot->type != IR_PTR)
			interp_halt(run->interp, INTERP_LIMIT, "reads past the end of argv");
		return slot->offset < end ? POINTER_OWN : POINTER_NULL;
	}
	if (slot->kind == SLOT_POINTEE &&
	    is_library_result(trial, slot_at(&trial->slots, slot->owner)))
		interp_halt(run->interp, INTERP_UNSUPPORTED, "reads what the library has made");
	if (is_library_result(trial, slot) && ir_is_integer(slot->type))
		return possible_result(trial->versions->program->entities.at[slot->owner].model,
				       slot->type, bits);
	if (slot->kind != SLOT_PARAMETER)
		return bits;

	const struct parameter *param = &trial->target->params[slot->offset];

	if (is_argv(trial, slot) || parameter_is_record(param))
		return POINTER_OWN;
	if (trial->target->is_main && !slot->offset)
		return bits && bits <= MAX_ARGC ? bits : 1 + bits % 4;
	return parameter_is_boolean(param) ? bits & 1 : bits;
}

static struct cell invent(struct trial *trial, const struct slot *slot, uint32_t id)
{
	const bool has_initial =
		slot->kind == SLOT_GLOBAL && trial->versions->image[OLD].globals[slot->owner].fn;

	if (has_initial &&
	    !(trial->values && trial->varies_globals && values_chance(trial->values, 60)))
		return (struct cell){ .slot = id, .is_initial = true };
	return (struct cell){ trial->values ? values_fresh(trial->values, slot) : 0, id, false };
}

uint64_t trial_object(struct run *run, uint32_t slot)
{
	if (!map_get(&run->objects, slot)) {
		interp_new_input(run->interp, OBJECT_SIZE, slot);
		map_put(&run->objects, slot, interp_nr_objects(run->interp));
	}
	return interp_object_address(run->interp, map_get(&run->objects, slot));
}

ir_bits trial_read(struct run *run, struct slot slot, ir_bits initial)
{
	struct trial *trial = run->trial;
	const uint32_t id = intern_add(&trial->slots, &slot, sizeof(slot));

	trial->steps += STEPS_PER_CELL;
	if (!map_get(&trial->used_at, id)) {
		const uint32_t given = map_get(&trial->given_at, id);
		struct cell cell = given ? trial->given->at[given - 1] : invent(trial, &slot, id);

		if (cell.is_initial)
			cell.bits = slot.type == IR_PTR ? !!initial : initial;
		cell.bits = constrain(run, &slot, cell.bits);
		if (trial->used.nr >= MAX_CELLS)
			interp_halt(run->interp, INTERP_LIMIT, "reads too large an input");
		vec_push(&trial->used, cell);
		map_put(&trial->used_at, id, trial->used.nr);
	}

	const struct cell *cell = &trial->used.at[map_get(&trial->used_at, id) - 1];

	if (cell->is_initial)
		return initial;
	if (slot.type != IR_PTR || cell->bits == POINTER_NULL)
		return cell->bits;
	return trial_object(run,
			    cell->bits == POINTER_OWN ? id : (uint32_t)cell->bits - POINTER_ALIAS);
}

static ir_bits read_input(void *data, uint64_t origin, enum ir_type type, ir_bits initial)
{
	struct run *run = data;
	const struct interp_location location = interp_locate(run->interp, origin);
	const enum slot_kind kind = location.kind == INTERP_GLOBAL ? SLOT_GLOBAL : SLOT_POINTEE;

	run->trial->reads_globals |= kind == SLOT_GLOBAL;

	/* Where globals do not vary, a table may be read whole without becoming an input. */
	if (kind == SLOT_GLOBAL && run->trial->versions->image[OLD].globals[location.tag].fn &&
	    (!run->trial->varies_globals ||
	     entity_is_renamed(&run->trial->versions->program->entities.at[location.tag])))
		return initial;

	const uint32_t offset =
		run->side == NEW && run->trial->versions->program->moved_records.items.nr
			? layout_read(&run->trial->layout, location, origin)
			: (uint32_t)location.offset;

	return trial_read(run, (struct slot){ kind, location.tag, offset, type }, initial);
}

static int read_byte(void *data, uint32_t offset)
{
	for (uint32_t i = offset ? offset - 1 : 0;; i++) {
		const int byte = (int)trial_read(data, (struct slot){ SLOT_STDIN, 0, i, IR_I8 }, 0);

		if (!byte || i == offset)
			return byte ? byte : -1;
	}
}

/* A run of main() builds all its records itself, unless globals are varied. */
static bool has_record_inputs(const struct trial *trial)
{
	return !trial->target->is_main || trial->varies_globals;
}

/* Only field offsets are translated, so indexing an array of moved records ends the run. */
static void watch_layout(struct run *run, const struct interp_event *event)
{
	struct trial *trial = run->trial;
	const struct program *program = trial->versions->program;

	if (!has_record_inputs(trial))
		return;
	if (event->instr->op == IR_INDEX &&
	    intern_find_string(
		    &program->moved_records,
		    match_record_of(program->entities.at[event->function].body[run->side].unit,
				    event->instr)))
		interp_halt(run->interp, INTERP_UNSUPPORTED,
			    "indexes records whose layout changed");
	layout_see(&trial->layout, run->interp, run->side, event);
}

static void observe(void *data, const struct interp_event *event)
{
	struct run *run = data;
	const struct trial *trial = run->trial;

	run->reached |= event->function == trial->wanted;
	if (trial->versions->program->moved_records.items.nr)
		watch_layout(run, event);
	if (match_rests_on_order(&trial->versions->program->entities.at[event->function], run->side,
				 event->instr->stmt) &&
	    event->instr->stmt != IR_NONE)
		interp_halt(run->interp, INTERP_UNDEFINED, "may rest on an order of evaluation");
	if (trial->watcher.ops & INTERP_OP(event->instr->op))
		trial->watcher.see(trial->watcher.data, run, event);
}

void trial_open(struct trial *trial, const struct versions *versions)
{
	struct interp_hooks hooks = {
		.observe = observe,
		.observed = COMPARISON_OPS | LAYOUT_OPS | INTERP_OP(IR_SWITCH) |
			    INTERP_OP(IR_CALL) | INTERP_OP(IR_RET),
		.outside = trial_call_outside,
		.input = read_input,
		.read_byte = read_byte,
	};

	*trial = (struct trial){ .versions = versions };
	layout_open(&trial->layout, versions->program);
	side_each(side) {
		hooks.data = &trial->run[side];
		trial->run[side] =
			(struct run){ .trial = trial,
				      .side = side,
				      .interp = interp_open(&versions->image[side], &hooks) };
	}
}

static void forget_runs(struct trial *trial)
{
	side_each(side) {
		buffer_release(&trial->run[side].calls);
		buffer_release(&trial->run[side].outputs);
		vec_release(&trial->run[side].library);
		map_release(&trial->run[side].objects);
		map_release(&trial->run[side].nr_calls);
		trial->run[side].reached = false;
		trial->run[side].end.stop = INTERP_RUNNING;
	}
	layout_forget_trial(&trial->layout);
	map_release(&trial->given_at);
	map_release(&trial->used_at);
	trial->used.nr = 0;
}

void trial_set_target(struct trial *trial, const struct target *target, uint32_t wanted)
{
	intern_release(&trial->slots);
	trial->target = target;
	trial->wanted = wanted;
	trial->steps = 0;
}

void trial_close(struct trial *trial)
{
	forget_runs(trial);
	intern_release(&trial->slots);
	vec_release(&trial->used);
	layout_close(&trial->layout);
	side_each(side)
		interp_close(trial->run[side].interp);
}

static void call_target(struct run *run)
{
	const struct target *target = run->trial->target;
	struct interp_arg args[MAX_PARAMS];

	if (target->returns_record)
		args[0] = (struct interp_arg){ interp_new_heap(run->interp, OBJECT_SIZE), IR_PTR };
	for (uint32_t i = 0; i < target->nr_params; i++) {
		const struct parameter *param = &target->params[i];
		const struct slot slot = { SLOT_PARAMETER, 0, i, param->type };

		args[param->index[run->side]] =
			(struct interp_arg){ parameter_pass(param, run->side,
							    trial_read(run, slot, 0)),
					     param->own[run->side].type };
	}
	run->result = interp_call(run->interp, target->entity, args,
				  target->nr_params + target->returns_record);
	if (target->returns_record)
		run->result = (struct interp_value){ args[0].bits, 0 };
	else if (target->is_main)
		interp_exit(run->interp, (int)run->result.bits);
	else if (target->result.type && run->result.undefined)
		interp_halt(run->interp, INTERP_UNDEFINED, "returns an uninitialised value");
	else
		run->result.bits = parameter_widen(&target->result, run->side, run->result.bits);
}

static enum interp_stop run_side(struct run *run, const struct interp_limits *limits)
{
	interp_start(run->interp, limits);
	call_target(run);
	run->end = *interp_state(run->interp);
	run->end.exit_status &= UINT8_MAX;
	run->trial->steps += run->end.steps + STEPS_PER_RUN;
	interp_resume(run->interp);
	return run->end.stop;
}

bool trial_run(struct trial *trial, const cell_vec *input, uint64_t max_steps, uint32_t skew)
{
	const struct interp_limits limits = { max_steps, MAX_BYTES, true, skew,
					      trial->hides_source_info };

	forget_runs(trial);
	trial->given = input;
	for (uint32_t i = 0; i < input->nr; i++)
		map_put(&trial->given_at, input->at[i].slot, i + 1);
	if (run_side(&trial->run[OLD], &limits) > INTERP_ABORTED ||
	    run_side(&trial->run[NEW], &limits) > INTERP_FAULT ||
	    !layout_is_faithful(&trial->layout))
		return false;
	trial->nr_compared++;
	return trial->run[OLD].reached || trial->run[NEW].reached;
}

bool trial_keeps_globals(const struct trial *trial)
{
	vec_each(cell, &trial->used) {
		const struct slot *slot = slot_at(&trial->slots, cell->slot);

		if (slot->kind == SLOT_GLOBAL && !cell->is_initial &&
		    trial->versions->image[OLD].globals[slot->owner].fn)
			return false;
	}
	return true;
}

bool trial_is_consistent(const struct trial *trial)
{
	vec_each(first, &trial->used) {
		const struct slot *a = slot_at(&trial->slots, first->slot);

		for (const struct cell *second = trial->used.at; second < first; second++) {
			const struct slot *b = slot_at(&trial->slots, second->slot);
			const bool is_memory = a->kind == SLOT_GLOBAL || a->kind == SLOT_POINTEE;

			if (a->kind == b->kind && a->owner == b->owner &&
			    !(first->is_initial && second->is_initial) &&
			    a->offset <
				    b->offset + (is_memory ? trial_size_of(trial, b->type) : 1) &&
			    b->offset < a->offset + (is_memory ? trial_size_of(trial, a->type) : 1))
				return false;
		}
	}
	return true;
}
