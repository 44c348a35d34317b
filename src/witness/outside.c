/*
 * Stubs for functions that have no body. A stub logs the call, writes nothing, and returns what the
 * input says. Where the real function is known to do more than that, the run is given up.
 */
#include "witness/spell.h"
#include "witness/trial.h"

#include "util/hash.h"
#include "util/str.h"

#include <errno.h>

static bool only_reads(const struct model *model, const struct interp_call *call)
{
	static const char harmless[] = { USE_VALUE, USE_READ,  USE_READ_DEEP, USE_FORMAT,
					 USE_SIZE,  USE_INPUT, USE_OUTPUT,    0 };

	for (uint32_t i = 0; i < call->nr_args; i++)
		if (call->args[i].bits && !strchr(harmless, (char)model_use(model, i)))
			return false;
	return true;
}

static bool is_defined_elsewhere(const struct program *program, const struct entity *outside)
{
	const struct external_name *name =
		&program->externals.at[intern_find_string(&program->names, outside->name)];

	return name->first_export[OLD] || name->first_export[NEW];
}

static bool can_stub(const struct program *program, const struct entity *entity,
		     const struct interp_call *call)
{
	const struct model *model = entity->model;
	const unsigned fixed = 1u << STATE_LOCALE | 1u << STATE_ERRNO;

	if (entity->kind != ENTITY_FUNCTION || entity_is_defined(entity))
		return false;
	if (!model)
		return program->sources->is_whole && !(entity->flags & IR_SYSTEM) &&
		       !models_find(program->models, entity->name) &&
		       !is_defined_elsewhere(program, entity);
	return (model->flags & MODEL_EFFECT || (model->reads | model->writes) & ~fixed) &&
	       model->result != RESULT_SAME && model->result != RESULT_INSIDE &&
	       model->result != RESULT_KEPT && only_reads(model, call);
}

static void spell_call(struct buffer *out, const struct run *run, const char *name,
		       const struct interp_call *call)
{
	buffer_printf(out, "%s(", name);
	for (uint32_t i = 0; i < call->nr_args; i++) {
		const struct interp_arg *arg = &call->args[i];

		buffer_add_string(out, i ? ", " : "");
		if (arg->type != IR_PTR)
			spell_number(out, arg->type, arg->bits, false);
		else if (!spell_string_at(out, run->interp, (uint64_t)arg->bits))
			buffer_add_string(out, arg->bits ? "..." : "NULL");
	}
	buffer_add_string(out, ")\n");
}

const char *trial_callee_name(const struct trial *trial, uint32_t function)
{
	return function ? trial->versions->program->entities.at[function].name : "callback";
}

/* "start" is the offset of this call's text in the run's "calls". */
static void note_library_call(struct run *run, uint32_t callee, size_t start)
{
	const struct model *model = run->trial->versions->program->entities.at[callee].model;

	id_vec_add(&run->library, callee);
	if (model->flags & MODEL_PRINTS || strchr(model->uses, USE_OUTPUT)) {
		buffer_add_string(&run->outputs, buffer_string(&run->calls) + start);
		buffer_truncate(&run->calls, start);
	}
}

static ir_bits answer(struct run *run, const struct model *model, struct slot slot)
{
	const bool is_library = model && !model->is_configured;

	if (is_library && model->result == RESULT_VALUE) {
		interp_withhold_result(run->interp);
		return 0;
	}

	const ir_bits result = trial_read(run, slot, 0);

	if (is_library && model->writes & 1u << STATE_ERRNO &&
	    (slot.type == IR_PTR ? !result : ir_signed(slot.type, result) < 0))
		interp_set_errno(run->interp, EIO);
	return result;
}

ir_bits trial_call_outside(void *data, const struct interp_call *call)
{
	struct run *run = data;
	const struct program *program = run->trial->versions->program;
	const uint32_t callee = call->callee == IR_NONE ? 0 : call->callee;
	const struct entity *entity = &program->entities.at[callee];
	const struct model *model = entity->model;
	const size_t start = run->calls.size;
	struct slot slot = { SLOT_RESULT, callee, map_get(&run->nr_calls, callee), call->type };

	if (callee && !can_stub(program, entity, call)) {
		interp_halt(run->interp, INTERP_UNSUPPORTED,
			    "calls a function that is not built in");
		return 0;
	}
	map_put(&run->nr_calls, callee, slot.offset + 1);
	spell_call(&run->calls, run, trial_callee_name(run->trial, callee), call);
	run->trial->steps += run->calls.size - start;
	if (model && !(model->flags & MODEL_EFFECT)) {
		/* A function that writes no state gives equal results for equal arguments. */
		if (!model->writes)
			slot.offset = (uint32_t)hash_string(run->calls.bytes + start) | 1u << 31;
		buffer_truncate(&run->calls, start);
	}
	if (model && !model->is_configured)
		note_library_call(run, callee, start);
	if (entity->flags & IR_NORETURN)
		interp_halt(run->interp, INTERP_ABORTED, "does not return");
	return call->type ? answer(run, model, slot) : 0;
}
