/*
 * Points-to constraints for calls of defined functions, of system libraries and of unknown code,
 * and for the entry points. Arguments are copied to parameters, and the result to the call.
 * Whatever unknown code is given escapes. Indirect calls are connected as the solver finds their
 * targets.
 */
#include "memory/calls.h"

#include <string.h>

static void pass_argument(struct pointers *pointers, uint32_t node, uint32_t callee, enum side side,
			  uint32_t param)
{
	const struct ir_func *fn = pointers->program->entities.at[callee].body[side].fn;

	if (param < fn->nr_params)
		solver_copy(
			&pointers->solver, node,
			pointers->registers[pointers->memory->first_local[side][callee] + param]);
	else if (fn->flags & IR_VARIADIC)
		pointers_store(pointers, pointers_varargs(pointers, callee), node, TO_THE_END);
}

/* Outside code calls the function with "node" for every argument. */
static void enter_from_outside(struct pointers *pointers, uint32_t id, uint32_t node)
{
	const struct entity *entity = &pointers->program->entities.at[id];

	side_each(side)
		for (uint32_t i = 0;
		     entity_has_own(entity, side) && i <= entity->body[side].fn->nr_params; i++)
			pass_argument(pointers, node, id, side, i);
	pointers->functions[id].is_entered = true;
	solver_copy(&pointers->solver, pointers->solver.outside, pointers->functions[id].fresh);
	solver_copy(&pointers->solver, pointers->functions[id].result, pointers->solver.sink);
}

static void call_own(struct pointers *pointers, struct spot spot, uint32_t id)
{
	const struct entity *callee = &pointers->program->entities.at[id];
	const struct function_nodes *function = &pointers->functions[id];
	const uint32_t nr_args = spot_instr(pointers, spot)->nr_args;

	id_vec_add(&site_of(pointers, spot)->targets, id);
	side_each(side) {
		if (!call_reaches_body(pointers, spot, callee, side))
			continue;
		for (uint32_t i = 0; i < nr_args; i++)
			pass_argument(pointers, argument(pointers, spot, i), id, side, i);
	}
	if (function->wrapper != ANSWER_YES) {
		give_result(pointers, spot, function->result);
		return;
	}

	const uint32_t fresh = pointers_heap(pointers, spot, callee->name);

	solver_copy(&pointers->solver, fresh, function->fresh);
	give_result(pointers, spot, fresh);
	for (uint32_t i = 0; i < MIN(nr_args, 64); i++)
		if (function->returned_params >> i & 1)
			give_result(pointers, spot, argument(pointers, spot, i));
}

/* Outside code may reach memory that the C library has kept, as from putenv() or setvbuf(). */
static void touch_kept(struct pointers *pointers, struct spot spot)
{
	pointers_touch(pointers, spot, pointers->kept, TO_THE_END, TOUCH_READ);
	pointers_touch(pointers, spot, pointers->stream_buffers, TO_THE_END,
		       TOUCH_READ | TOUCH_WRITE);
}

static void call_unknown(struct pointers *pointers, struct spot spot)
{
	if (!id_vec_add(&site_of(pointers, spot)->targets, OUTSIDE_CODE))
		return;
	for (uint32_t i = 0; i < spot_instr(pointers, spot)->nr_args; i++)
		solver_copy(&pointers->solver, argument(pointers, spot, i), pointers->solver.sink);
	touch_kept(pointers, spot);
	give_result(pointers, spot, pointers->solver.outside);
}

/*
 * System functions that types cannot bound: they load code, run ours again, or take addresses as
 * numbers.
 */
static const char unbounded_functions[] =
	"_Fork clone daemon dlclose dlmopen dlopen dlsym dlvsym fork forkpty killpg makecontext "
	"prctl pthread_kill ptrace reboot setcontext sigqueue swapcontext syscall tgkill vfork";

static bool is_of_system(const struct pointers *pointers, const struct entity *callee)
{
	return pointers->memory->roots->has_parties && callee->flags & IR_SYSTEM &&
	       !has_word(unbounded_functions, callee->name) &&
	       !models_find(pointers->program->models, callee->name);
}

/*
 * A system function without a model. If it takes no pointer and its result is used, it is assumed
 * to report failure by that result, and not to exit or jump.
 */
static void call_system(struct pointers *pointers, struct spot spot, const struct entity *callee)
{
	struct call_site *site = site_of(pointers, spot);
	bool may_leave = callee->flags & IR_NORETURN ||
			 !ir_is_used(spot_body(pointers, spot)->fn, spot.instr);

	for (uint32_t n = 0; n < spot_instr(pointers, spot)->nr_args; n++) {
		solver_copy(&pointers->solver, argument(pointers, spot, n), pointers->solver.sink);
		if (argument_instr(pointers, spot, n)->type != IR_PTR)
			continue;
		pointers_touch(pointers, spot, argument(pointers, spot, n), TO_THE_END,
			       TOUCH_READ | TOUCH_WRITE | TOUCH_GIVEN);
		may_leave = site->may_free = true;
	}
	touch_kept(pointers, spot);
	give_result(pointers, spot, pointers->solver.outside);
	site->is_modelled = site->calls_system = true;
	site->model_flags |= MODEL_EFFECT | MODEL_SYNCS | MODEL_WAKES |
			     (may_leave ? MODEL_STOPS | MODEL_JUMPS : 0);
}

static void call_entity(struct pointers *pointers, struct spot spot, uint32_t id)
{
	const struct entity *callee = &pointers->program->entities.at[id];

	if (callee->model)
		call_modelled(pointers, spot, callee);
	else if (entity_is_defined(callee))
		call_own(pointers, spot, id);
	else if (is_of_system(pointers, callee))
		call_system(pointers, spot, callee);
	else
		call_unknown(pointers, spot);
}

static void call_back(struct pointers *pointers, struct call_rule rule, uint32_t id)
{
	struct call_site *site = site_of(pointers, rule.spot);
	const bool is_own = entity_is_defined(&pointers->program->entities.at[id]);
	const uint32_t target = is_own ? id : OUTSIDE_CODE;

	id_vec_add(rule.role == ROLE_AT_EXIT ? &site->at_exit : &site->callbacks, target);
	if (rule.role == ROLE_AT_EXIT)
		id_vec_add(&pointers->memory->at_exit, target);
	if (rule.role == ROLE_ASYNC)
		id_vec_add(&pointers->async, target);
	if (is_own && rule.role != ROLE_CALLBACK)
		enter_from_outside(pointers, id, pointers->solver.outside);
	for (uint32_t n = 0; rule.role == ROLE_CALLBACK && n < 2; n++) {
		const uint32_t element = argument(pointers, rule.spot, n);

		if (is_own)
			enter_from_outside(pointers, id, at_any_offset(pointers, element));
		else
			solver_copy(&pointers->solver, element, pointers->solver.sink);
	}
}

static void connect_callee(struct pointers *pointers, uint32_t cookie, uint32_t id)
{
	const struct call_rule rule = pointers->call_rules.at[cookie];
	const struct entity *entity = &pointers->program->entities.at[id];

	if (map_get(&pointers->connected, map_key(cookie, id)))
		return;
	map_put(&pointers->connected, map_key(cookie, id), 1);
	if (entity->kind == ENTITY_CHOICE) {
		vec_each(choice, &entity->choices)
			connect_callee(pointers, cookie, *choice);
	} else if (rule.role == ROLE_CALLEE) {
		call_entity(pointers, rule.spot, id);
	} else {
		call_back(pointers, rule, id);
	}
}

void pointers_on_call(void *data, uint32_t cookie, uint32_t id)
{
	struct pointers *pointers = data;
	const struct object *object = &pointers->solver.objects.at[id];

	if (object->kind == OBJECT_OUTSIDE && pointers->call_rules.at[cookie].role != ROLE_CALLEE)
		pointers->calls_outside_pointer = true;
	if (object->kind == OBJECT_OUTSIDE || object->kind == OBJECT_FUNCTION)
		connect_callee(pointers, cookie, object->entity);
}

void pointers_on_escape(void *data, uint32_t object)
{
	struct pointers *pointers = data;
	const uint32_t id = pointers->solver.objects.at[object].entity;
	const struct entity *entity = &pointers->program->entities.at[id];

	if (pointers->solver.objects.at[object].kind != OBJECT_FUNCTION)
		return;
	vec_each(choice, &entity->choices)
		solver_copy(&pointers->solver,
			    object_address(pointers, pointers->memory->global_objects[*choice]),
			    pointers->solver.sink);
	if (entity_is_defined(entity)) {
		vec_push(&pointers->memory->escaped_functions, id);
		enter_from_outside(pointers, id, pointers->solver.outside);
	}
}

/* An atomic or vector operation: any pointer that it can read may go wherever it can write. */
static void call_args_only(struct pointers *pointers, struct spot spot)
{
	const struct ir_instr *instr = spot_instr(pointers, spot);
	const uint32_t pool = solver_node(&pointers->solver);

	for (uint32_t n = 0; n < instr->nr_args; n++) {
		const uint32_t node = argument(pointers, spot, n);

		if (n || instr->flags & IR_PURE)
			solver_copy(&pointers->solver, node, pool);
		if (instr->flags & IR_PURE || argument_instr(pointers, spot, n)->type != IR_PTR)
			continue;
		pointers_touch(pointers, spot, node, TO_THE_END, TOUCH_READ | TOUCH_WRITE);
		solver_copy(&pointers->solver, pointers_load(pointers, node, TO_THE_END), pool);
		pointers_store(pointers, node, pool, TO_THE_END);
	}
	solver_rule(&pointers->solver, pool,
		    (struct rule){ .kind = RULE_ANY_OFFSET, .node = pool });
	give_result(pointers, spot, pool);
	site_of(pointers, spot)->is_modelled = true;
}

void pointers_constrain_call(struct pointers *pointers, struct spot spot)
{
	struct memory *memory = pointers->memory;
	const struct ir_instr *instr = spot_instr(pointers, spot);

	memory->accesses[spot_number(pointers, spot)].site = memory->sites.nr;
	vec_push(&memory->sites, (struct call_site){ 0 });
	vec_push(&pointers->calls, spot);
	if (instr->op == IR_OPAQUE) {
		if (instr->flags & (IR_PURE | IR_ARGS_ONLY))
			call_args_only(pointers, spot);
		else
			call_unknown(pointers, spot);
		return;
	}

	const uint32_t callee = body_global(spot_body(pointers, spot), instr->a);

	if (pointers->program->entities.at[callee].kind == ENTITY_FUNCTION)
		call_entity(pointers, spot, callee);
	else
		add_call_rule(pointers, spot, pointers_operand(pointers, spot, instr->a),
			      ROLE_CALLEE);
}

void pointers_constrain_roots(struct pointers *pointers)
{
	const struct roots *roots = pointers->memory->roots;
	const struct entity *entities = pointers->program->entities.at;
	const uint32_t arguments = object_address(pointers, pointers->arguments);

	vec_each(id, &roots->programs)
		enter_from_outside(pointers, *id,
				   strcmp(entities[*id].name, "main") ? pointers->solver.outside
								      : arguments);
	vec_each(id, &roots->programs)
		side_each(side)
			if (entity_has_own(&entities[*id], side))
				pass_argument(pointers,
					      object_address(pointers, pointers->states[STATE_ENV]),
					      *id, side, 2);
	vec_each(id, &roots->handlers)
		id_vec_add(&pointers->async, *id);
	vec_each(id, &roots->constructors)
		enter_from_outside(pointers, *id, arguments);
	vec_each(id, &roots->destructors)
		enter_from_outside(pointers, *id, 0);
	vec_each(id, &roots->library)
		enter_from_outside(pointers, *id, pointers->solver.outside);
	vec_each(id, &roots->exposed)
		solver_copy(&pointers->solver,
			    object_address(pointers,
					   pointers->memory->global_objects[entities[*id].storage]),
			    pointers->solver.sink);
}
