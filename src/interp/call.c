/* Frames, arguments, and the choice between a body, a built-in function and the outside. */
#include "interp/builtin.h"

enum {
	MAX_NESTING = 64, /* of callbacks and initialisers, which use the host's stack */
	MAX_ARGS = 128,
	VARARG_SIZE = 16,
};

static uint64_t pack_varargs(struct interp *interp, const struct interp_arg *args, uint32_t nr)
{
	const uint64_t address =
		machine_allocate(interp, INTERP_STACK, (uint64_t)nr * VARARG_SIZE, 0);

	for (uint32_t i = 0; i < nr; i++)
		interp_store(interp, address + i * VARARG_SIZE, args[i].type,
			     defined(args[i].bits));
	vec_push(&interp->allocas, address);
	return address;
}

struct interp_value machine_next_vararg(struct interp *interp, uint64_t list, enum ir_type type)
{
	const uint64_t next = (uint64_t)machine_use(interp, interp_load(interp, list, IR_PTR));

	interp_store(interp, list, IR_PTR, defined(next + VARARG_SIZE));
	return interp_load(interp, next, type);
}

/* Without a prototype, an argument may come promoted, or too narrow. */
static struct interp_value as_parameter(struct interp_arg arg, enum ir_type type)
{
	if (ir_is_float(type) && ir_is_float(arg.type) && type != arg.type)
		return defined(ir_from_float(type, ir_to_float(arg.type, arg.bits)));
	if (ir_is_float(type) != ir_is_float(arg.type))
		return (struct interp_value){ 0, ALL_BITS };
	return (struct interp_value){ ir_truncate(type, arg.bits),
				      ir_truncate(type, ~ir_truncate(arg.type, ALL_BITS)) };
}

static struct interp_value *stack_top(const struct interp *interp)
{
	const struct frame *frame = interp->depth ? &interp->frames[interp->depth - 1] : NULL;

	return frame ? frame->values + frame->global->fn->nr_instrs : interp->stack;
}

/* Returns whether there is a new frame. */
static bool enter(struct interp *interp, uint32_t function, const struct interp_arg *args,
		  uint32_t nr_args)
{
	const struct interp_global *global = &interp->image->globals[function];
	const struct ir_func *fn = global->fn;
	struct interp_value *locals = stack_top(interp);

	if (interp->depth == MAX_DEPTH ||
	    (uint64_t)(locals - interp->stack) + fn->nr_locals + fn->nr_instrs > STACK_SIZE)
		interp_halt(interp, INTERP_LIMIT, "recurses too deeply");
	if (!machine_charge(interp, fn->nr_locals / 8))
		return false;

	struct frame *frame = &interp->frames[interp->depth++];

	*frame = (struct frame){ .global = global,
				 .locals = locals,
				 .values = locals + fn->nr_locals,
				 .first_alloca = interp->allocas.nr,
				 .serial = ++interp->nr_calls };
	for (uint32_t i = 0; i < fn->nr_locals; i++)
		locals[i] = i < fn->nr_params && i < nr_args
				    ? as_parameter(args[i], fn->locals[i].type)
				    : (struct interp_value){ 0, ALL_BITS };
	if (fn->flags & IR_VARIADIC && nr_args >= fn->nr_params)
		frame->varargs =
			pack_varargs(interp, args + fn->nr_params, nr_args - fn->nr_params);
	return true;
}

void machine_leave(struct interp *interp)
{
	const struct frame *frame = &interp->frames[--interp->depth];
	const struct ir_func *fn = frame->global->fn;

	for (uint32_t i = 0; i < fn->nr_locals; i++)
		if (fn->locals[i].flags & IR_IN_MEMORY && frame->locals[i].bits)
			machine_end(interp, (uint64_t)frame->locals[i].bits);
	while (interp->allocas.nr > frame->first_alloca)
		machine_end(interp, vec_pop(&interp->allocas));
}

static bool has_body(const struct interp *interp, uint32_t function)
{
	return function != IR_NONE && interp->image->globals[function].fn;
}

static struct interp_value call_outside(struct interp *interp, const struct interp_call *call)
{
	const struct builtin *builtin =
		call->callee == IR_NONE ? NULL : builtin_of(interp, call->callee);

	if (!is_running(interp))
		return defined(0);
	interp->withholds_result = false;

	const ir_bits result =
		builtin ? builtin_run(interp, builtin, call) : builtin_decline(interp, call);

	return (struct interp_value){ ir_truncate(call->type, result),
				      interp->withholds_result ? ir_truncate(call->type, ALL_BITS)
							       : 0 };
}

void interp_withhold_result(struct interp *interp)
{
	interp->withholds_result = true;
}

struct interp_value interp_call(struct interp *interp, uint32_t function,
				const struct interp_arg *args, uint32_t nr_args)
{
	struct interp_value result = defined(0);

	if (++interp->nesting > MAX_NESTING)
		interp_halt(interp, INTERP_LIMIT, "recurses too deeply");
	else if (!has_body(interp, function))
		result = call_outside(interp,
				      &(struct interp_call){ function, args, nr_args, IR_I32 });
	else if (enter(interp, function, args, nr_args))
		result = machine_execute(interp);
	interp->nesting--;
	return result;
}

static bool find_callee(struct interp *interp, uint64_t address, uint32_t *callee)
{
	const struct interp_location location = interp_locate(interp, address);

	if (!location.object || location.offset ||
	    (location.kind != INTERP_FUNCTION && location.kind != INTERP_INPUT))
		interp_halt(interp, INTERP_FAULT, "calls what is no function");
	*callee = location.kind == INTERP_FUNCTION ? location.tag : IR_NONE;
	return is_running(interp);
}

struct interp_value machine_call_pointer(struct interp *interp, uint64_t address,
					 const struct interp_arg *args, uint32_t nr_args)
{
	uint32_t callee;

	return find_callee(interp, address, &callee) ? interp_call(interp, callee, args, nr_args)
						     : defined(0);
}

static struct interp_call gather(struct interp *interp, const struct frame *frame,
				 const struct ir_instr *instr, struct interp_arg args[MAX_ARGS])
{
	const struct ir_func *fn = frame->global->fn;
	const uint32_t nr_args = MIN(instr->nr_args, MAX_ARGS);

	if (nr_args < instr->nr_args)
		interp_halt(interp, INTERP_LIMIT, "passes too many arguments");
	for (uint32_t i = 0; i < nr_args; i++) {
		const uint32_t value = ir_arg(fn, instr, i);

		args[i] = (struct interp_arg){ machine_use(interp, frame->values[value]),
					       fn->instrs[value].type };
	}
	return (struct interp_call){ .args = args, .nr_args = nr_args, .type = instr->type };
}

void machine_call(struct interp *interp, struct frame *frame, const struct ir_instr *instr)
{
	struct interp_arg args[MAX_ARGS];
	struct interp_call call = gather(interp, frame, instr, args);

	if (!find_callee(interp, (uint64_t)machine_use(interp, frame->values[instr->a]),
			 &call.callee))
		return;
	if (has_body(interp, call.callee))
		enter(interp, call.callee, args, call.nr_args);
	else
		frame->values[instr - frame->global->fn->instrs] =
			machine_check_boolean(interp, instr, call_outside(interp, &call));
}

/*
 * A pure or volatile opaque instruction may be a compiler builtin, which its fingerprint then
 * names.
 */
struct interp_value machine_opaque(struct interp *interp, const struct frame *frame,
				   const struct ir_instr *instr)
{
	struct interp_arg args[MAX_ARGS];
	const struct interp_call call = gather(interp, frame, instr, args);
	const struct builtin *builtin =
		builtin_of_opaque(interp, ir_string(frame->global->unit, instr->ref));

	if (builtin && instr->flags & (IR_PURE | IR_VOLATILE))
		return defined(ir_truncate(call.type, builtin_run(interp, builtin, &call)));
	interp_halt(interp, INTERP_UNSUPPORTED, "reaches a construct that is not modelled");
	return defined(0);
}
