/*
 * Finds functions such as xmalloc() that return only new objects, null or an argument, so that each
 * of their callers gets an allocation site of its own.
 */
#include "memory/pointers.h"

struct origins {
	struct pointers *pointers;
	struct spot spot;
	const struct body *body;
	id_vec pending, registers;
	id_vec allocations; /* instruction numbers */
	uint64_t params;
};

static void follow_register(struct origins *origins, uint32_t local)
{
	const struct ir_func *fn = origins->body->fn;

	if (!id_vec_add(&origins->registers, local))
		return;
	if (local < fn->nr_params)
		origins->params |= (uint64_t)1 << local;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_SET && fn->instrs[i].ref == local)
			vec_push(&origins->pending, fn->instrs[i].a);
}

static bool follow_call(struct origins *origins, uint32_t value)
{
	struct pointers *pointers = origins->pointers;
	const struct ir_instr *call = &origins->body->fn->instrs[value];
	const uint32_t callee = body_global(origins->body, call->a);
	const struct model *model = pointers->program->entities.at[callee].model;
	uint64_t returned = 0;

	if (model && (model->result == RESULT_NEW || model->result == RESULT_RESIZED))
		returned = model->result == RESULT_RESIZED;
	else if (pointers_is_wrapper(pointers, callee))
		returned = pointers->functions[callee].returned_params;
	else
		return false;
	for (uint32_t i = 0; i < MIN(call->nr_args, 64); i++)
		if (returned >> i & 1)
			vec_push(&origins->pending, ir_arg(origins->body->fn, call, i));
	vec_push(&origins->allocations, spot_number(pointers, origins->spot) + value);
	return true;
}

static bool returns_only_new(struct origins *origins)
{
	const struct ir_func *fn = origins->body->fn;

	if (fn->type != IR_PTR || fn->nr_params > 64)
		return false;
	origins->registers.nr = 0;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_RET && fn->instrs[i].a != IR_NONE)
			vec_push(&origins->pending, fn->instrs[i].a);
	while (origins->pending.nr) {
		const uint32_t value = vec_pop(&origins->pending);
		const struct ir_instr *instr = &fn->instrs[value];

		if (instr->op == IR_GET)
			follow_register(origins, instr->ref);
		else if (instr->op == IR_CALL ? !follow_call(origins, value)
					      : instr->op != IR_CONST || instr->imm)
			return false;
	}
	return true;
}

bool pointers_is_wrapper(struct pointers *pointers, uint32_t id)
{
	const struct entity *entity = &pointers->program->entities.at[id];
	struct function_nodes *function = &pointers->functions[id];
	struct origins origins = { .pointers = pointers };

	if (function->wrapper != ANSWER_UNKNOWN)
		return function->wrapper == ANSWER_YES;
	function->wrapper = ANSWER_NO;

	bool is_wrapper = entity->kind == ENTITY_FUNCTION && entity_is_defined(entity);

	side_each(side) {
		origins.spot = (struct spot){ id, side, 0 };
		origins.body = &entity->body[side];
		if (is_wrapper && entity_has_own(entity, side))
			is_wrapper = returns_only_new(&origins);
	}
	if (is_wrapper && origins.allocations.nr) {
		function->wrapper = ANSWER_YES;
		function->returned_params = origins.params;
		function->fresh = solver_node(&pointers->solver);
		vec_each(number, &origins.allocations)
			pointers->is_returned[*number] = true;
	}
	vec_release(&origins.pending);
	vec_release(&origins.registers);
	vec_release(&origins.allocations);
	return function->wrapper == ANSWER_YES;
}
