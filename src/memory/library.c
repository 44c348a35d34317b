/* Points-to constraints and accesses for a call of a function that library.tsv models. */
#include "memory/calls.h"

#include "ir/private.h"

#include <string.h>

/* How many pointers deep a modelled function may follow an argument. A va_list takes two. */
enum {
	DEEP_LEVELS = 3
};

static uint32_t pointer_size(const struct pointers *pointers)
{
	return pointers->program->target.pointer_size;
}

static uint32_t somewhere_after(struct pointers *pointers, uint32_t node)
{
	static const struct index_step bytes = { .stride = 1 };

	return solver_derive(&pointers->solver, node,
			     (struct rule){ .kind = RULE_INDEX, .step = &bytes });
}

/* Whether format argument "n" has the conversion; "otherwise" if it is not a literal. */
static bool may_have(const struct pointers *pointers, struct spot spot, uint32_t n, char letter,
		     bool otherwise)
{
	const struct ir_instr *format = argument_instr(pointers, spot, n);

	if (format->op != IR_STRING)
		return otherwise;
	return format_has(ir_string(spot_body(pointers, spot)->unit, format->ref), letter);
}

/* An unknown format may hold %n, but is assumed to write only through the address of a scalar. */
static bool is_address_of_number(const struct pointers *pointers, struct spot spot, uint32_t n)
{
	const struct body *body = spot_body(pointers, spot);
	const struct ir_instr *address = argument_instr(pointers, spot, n);

	if (address->op == IR_LOCAL)
		return body->fn->locals[address->ref].type != IR_VOID;
	if (address->op == IR_GLOBAL)
		return body->unit->symbols[address->ref].type != IR_VOID;
	return address->op == IR_FIELD &&
	       !(body->unit->fields[address->ref].flags & IR_FIELD_ARRAY);
}

/*
 * One call of a modelled function. "first" is 1 if the address of a returned record is argument 0.
 */
struct modelled_call {
	struct pointers *pointers;
	struct spot spot;
	const struct entity *callee;
	uint32_t first;
	uint64_t size;
	bool has_n, has_m, has_p; /* in its format */
	bool has_unknown_format;
};

static void touch_deep(struct pointers *pointers, struct spot spot, uint32_t node, unsigned flags)
{
	for (unsigned level = 0; level < DEEP_LEVELS; level++) {
		pointers_touch(pointers, spot, node, TO_THE_END, flags);
		node = pointers_load(pointers, node, TO_THE_END);
	}
}

static void store_new_object(const struct modelled_call *call, uint32_t node)
{
	struct pointers *pointers = call->pointers;

	pointers_store(pointers, node, pointers_heap(pointers, call->spot, call->callee->name),
		       pointer_size(pointers));
	pointers_touch(pointers, call->spot, pointers_load(pointers, node, pointer_size(pointers)),
		       TO_THE_END, TOUCH_WRITE);
}

/* A pointer that is written to a descriptor may be read from another. */
static void send_or_receive(const struct modelled_call *call, uint32_t node, enum model_use use)
{
	struct pointers *pointers = call->pointers;
	const struct model *model = call->callee->model;

	if (!(model->writes & 1u << STATE_FILES) || !strchr(model->uses, USE_SIZE))
		return;
	if (use == USE_READ)
		solver_copy(&pointers->solver, pointers_load(pointers, node, call->size),
			    pointers->sent);
	else
		pointers_store(pointers, node, pointers->sent, call->size);
}

static void use_argument(struct modelled_call *call, uint32_t n, enum model_use use)
{
	struct pointers *pointers = call->pointers;
	const struct spot spot = call->spot;
	const uint32_t node = argument(pointers, spot, n);
	const uint32_t state =
		object_address(pointers, pointers->states[call->callee->model->own_state]);
	const unsigned both = TOUCH_READ | TOUCH_WRITE;

	switch (use) {
	case USE_FORMAT:
		call->has_n = may_have(pointers, spot, n, 'n', pointers->has_percent_n);
		call->has_m = may_have(pointers, spot, n, 'm', pointers->has_percent_m);
		call->has_p = may_have(pointers, spot, n, 'p', false);
		call->has_unknown_format = argument_instr(pointers, spot, n)->op != IR_STRING;
		pointers_touch(pointers, spot, node, TO_THE_END, TOUCH_READ);
		break;
	case USE_READ:
		pointers_touch(pointers, spot, node, call->size,
			       TOUCH_SOMETHING |
				       (call->has_n || (call->has_unknown_format &&
							is_address_of_number(pointers, spot, n))
						? both
						: TOUCH_READ));
		if (call->has_p &&
		    program_find_outside(pointers->program,
					 "sscanf __isoc99_sscanf __isoc23_sscanf", NULL))
			solver_copy(&pointers->solver, node, pointers->fragments);
		send_or_receive(call, node, use);
		break;
	case USE_WRITE:
	case USE_MODIFY:
		pointers_touch(pointers, spot, node, call->size,
			       TOUCH_SOMETHING | (use == USE_WRITE ? TOUCH_WRITE : both));
		send_or_receive(call, node, use);
		if (call->has_p)
			pointers_store(pointers, node, pointers->fragments, pointer_size(pointers));
		if (call->has_m)
			store_new_object(call, node);
		break;
	case USE_SHUFFLE:
		pointers_touch(pointers, spot, node, TO_THE_END, both);
		pointers_store(pointers, node, pointers_load(pointers, node, TO_THE_END),
			       TO_THE_END);
		break;
	case USE_BUFFER:
		store_new_object(call, node);
		solver_copy(&pointers->solver, node, pointers->stream_buffers);
		solver_copy(&pointers->solver,
			    pointers_load(pointers, node, pointer_size(pointers)),
			    pointers->stream_buffers);
		break;
	case USE_READ_DEEP:
	case USE_MODIFY_DEEP:
		touch_deep(pointers, spot, node, use == USE_READ_DEEP ? TOUCH_READ : both);
		break;
	case USE_LIST:
		touch_deep(pointers, spot, node, call->has_n ? both : TOUCH_READ);
		pointers_touch(pointers, spot, node, pointer_size(pointers), TOUCH_WRITE);
		break;
	case USE_NEW:
		store_new_object(call, node);
		pointers_touch(pointers, spot, node, pointer_size(pointers), both);
		break;
	case USE_END:
		pointers_store(pointers, node,
			       somewhere_after(pointers, argument(pointers, spot, call->first)),
			       pointer_size(pointers));
		pointers_touch(pointers, spot, node, pointer_size(pointers), TOUCH_WRITE);
		break;
	case USE_KEEP:
		solver_copy(&pointers->solver, somewhere_after(pointers, node), pointers->kept);
		pointers_store(pointers, state, somewhere_after(pointers, node), TO_THE_END);
		pointers_touch(pointers, spot, pointers_load(pointers, state, TO_THE_END),
			       TO_THE_END, both);
		break;
	case USE_ESCAPE:
		solver_copy(&pointers->solver, node, pointers->solver.sink);
		break;
	case USE_INPUT:
	case USE_OUTPUT:
		pointers_touch(pointers, spot, node, 1,
			       TOUCH_STREAM | (use == USE_INPUT ? both : TOUCH_WRITE));
		pointers_touch(pointers, spot, pointers->stream_buffers, TO_THE_END,
			       use == USE_INPUT ? both : TOUCH_WRITE);
		break;
	case USE_DESCRIPTOR:
		pointers_store(pointers, node,
			       object_address(pointers, pointers->states[STATE_FILES]), TO_THE_END);
		pointers_touch(pointers, spot, node, 1, TOUCH_STREAM | both);
		break;
	case USE_CALL:
		add_call_rule(pointers, spot, node, ROLE_CALLBACK);
		break;
	case USE_CALL_LATER:
		add_call_rule(pointers, spot, node, ROLE_ASYNC);
		break;
	case USE_CALL_LATER_INSIDE:
		pointers_touch(pointers, spot, node, TO_THE_END, TOUCH_READ);
		add_call_rule(pointers, spot, pointers_load(pointers, node, pointer_size(pointers)),
			      ROLE_ASYNC);
		break;
	case USE_CALL_AT_EXIT:
		add_call_rule(pointers, spot, node, ROLE_AT_EXIT);
		break;
	case USE_VALUE:
	case USE_SIZE:
	case USE_FREE:
		break;
	}
}

/* A private mapping is a new object. A shared one is the file itself. */
static uint32_t map_memory(const struct modelled_call *call)
{
	enum {
		FLAGS_ARGUMENT = 3,
		SHARING_BITS = 3,
		PRIVATE = 2
	};
	struct pointers *pointers = call->pointers;
	const struct ir_instr *flags =
		spot_instr(pointers, call->spot)->nr_args > FLAGS_ARGUMENT
			? argument_instr(pointers, call->spot, FLAGS_ARGUMENT)
			: NULL;

	if (!flags || flags->op != IR_CONST || (flags->imm & SHARING_BITS) != PRIVATE) {
		pointers->has_mapping = true;
		return object_address(pointers, pointers->states[STATE_FILES]);
	}

	const uint32_t fresh = pointers_heap(pointers, call->spot, call->callee->name);

	pointers_touch(pointers, call->spot, fresh, TO_THE_END, TOUCH_WRITE);
	return fresh;
}

static void use_result(const struct modelled_call *call)
{
	struct pointers *pointers = call->pointers;
	const struct model *model = call->callee->model;
	const struct spot spot = call->spot;
	const uint32_t given = argument(pointers, spot, call->first + model->result_arg);
	const uint32_t state = object_address(pointers, pointers->states[model->own_state]);
	uint32_t fresh;

	switch (model->result) {
	case RESULT_VALUE:
	case RESULT_STATUS:
	case RESULT_COUNT:
	case RESULT_INDEX:
		break;
	case RESULT_MAPPED:
		give_result(pointers, spot, argument(pointers, spot, 0));
		give_result(pointers, spot, map_memory(call));
		break;
	case RESULT_SAME:
		give_result(pointers, spot, given);
		break;
	case RESULT_INSIDE:
		give_result(pointers, spot, somewhere_after(pointers, given));
		break;
	case RESULT_RESIZED:
		/* The result stands for the old object too, which saves copying what it holds. */
		give_result(pointers, spot, given);
		give_result(pointers, spot, pointers_heap(pointers, spot, call->callee->name));
		pointers_touch(pointers, spot, given, TO_THE_END, TOUCH_READ | TOUCH_WRITE);
		break;
	case RESULT_NEW:
		fresh = pointers_heap(pointers, spot, call->callee->name);
		give_result(pointers, spot, fresh);
		/* An edit may swap memset() for calloc(), so the prover must see it write. */
		if (model->uses[0] != USE_VALUE ||
		    (equals(call->callee->name, "calloc") &&
		     pointers->program->entities.at[spot.entity].pairing))
			pointers_touch(pointers, spot, fresh, TO_THE_END,
				       TOUCH_WRITE | TOUCH_RESULT);
		break;
	case RESULT_STREAM:
		fresh = pointers_stream(pointers, spot);
		give_result(pointers, spot, fresh);
		pointers_touch(pointers, spot, fresh, TO_THE_END, TOUCH_WRITE);
		break;
	case RESULT_STATE:
		give_result(pointers, spot, state);
		break;
	case RESULT_KEPT:
		give_result(pointers, spot, pointers_load(pointers, state, TO_THE_END));
		break;
	case RESULT_OUTSIDE:
		give_result(pointers, spot, pointers->solver.outside);
		break;
	}
}

/* Whether output succeeds depends on its file, which matters only if the result is used. */
static bool is_result_used(const struct modelled_call *call)
{
	return ir_is_used(spot_body(call->pointers, call->spot)->fn, call->spot.instr);
}

/* The standard streams may have buffers of the program's, and a message may name the program. */
static void use_standard_streams(const struct modelled_call *call)
{
	const struct model *model = call->callee->model;
	struct pointers *pointers = call->pointers;

	if (model->flags & MODEL_PRINTS || model->reads & 1u << STATE_FILES)
		pointers_touch(pointers, call->spot, pointers->stream_buffers, TO_THE_END,
			       TOUCH_READ | TOUCH_WRITE);
	if (model->flags & MODEL_PRINTS &&
	    (model->reads & 1u << STATE_ERRNO || model->flags & MODEL_STOPS))
		pointers_touch(pointers, call->spot, object_address(pointers, pointers->arguments),
			       TO_THE_END, TOUCH_READ);
}

static void use_hidden_state(const struct modelled_call *call)
{
	const struct model *model = call->callee->model;
	struct pointers *pointers = call->pointers;
	const bool may_print = model->flags & MODEL_PRINTS || strchr(model->uses, USE_OUTPUT);
	const unsigned reads =
		model->reads | (call->has_m ? 1u << STATE_ERRNO : 0) |
		((may_print && is_result_used(call)) || strchr(model->uses, USE_INPUT)
			 ? 1u << STATE_FILES
			 : 0);
	const bool only_prints = may_print && !is_result_used(call) &&
				 !((model->reads | model->writes) & 1u << STATE_FILES);
	const unsigned own = only_prints
				     ? (model->writes & ~(1u << STATE_ERRNO)) |
					       1u << STATE_OUTPUT_ERRNO | 1u << STATE_DISTANT_ERRNO
				     : model->writes;
	const unsigned writes =
		own | (may_print && pointers->redirects_output ? 1u << STATE_FILES : 0) |
		(model->flags & MODEL_STOPS && pointers->forks ? 1u << STATE_PROCESS : 0) |
		(model->flags & MODEL_REPORTS && pointers->stores_errno ? 1u << STATE_OWN_ERRNO
									: 0);

	for (unsigned s = 0; s < NR_STATES; s++) {
		const uint32_t state = object_address(pointers, pointers->states[s]);
		const unsigned flags =
			(reads >> s & 1 ? TOUCH_READ : 0) | (writes >> s & 1 ? TOUCH_WRITE : 0);

		if (flags)
			pointers_touch(pointers, call->spot, state, TO_THE_END, flags);
		if (flags & TOUCH_READ && (s == STATE_ENV || s == STATE_LOG || s == STATE_RANDOM))
			pointers_touch(pointers, call->spot,
				       pointers_load(pointers, state, TO_THE_END), TO_THE_END,
				       s == STATE_RANDOM ? flags : TOUCH_READ);
	}
	if (model->flags & MODEL_PRINTS ||
	    reads & (1u << STATE_ENV | 1u << STATE_FILES | 1u << STATE_SCREEN))
		pointers_touch(pointers, call->spot, pointers->assigned_globals, TO_THE_END,
			       TOUCH_READ);
	if (model->flags & MODEL_EXPORTS)
		pointers_touch(pointers, call->spot, pointers->library_globals, TO_THE_END,
			       TOUCH_WRITE);
}

static void use_jump_buffer(const struct modelled_call *call)
{
	struct pointers *pointers = call->pointers;
	const uint32_t buffer = argument(pointers, call->spot, 0);
	struct jump jump = { pointers->memory->accesses[spot_number(pointers, call->spot)].site,
			     0 };

	if (call->callee->model->flags & MODEL_SETJMP) {
		jump.node = pointers_landing(pointers, call->spot);
		pointers_store(pointers, buffer, jump.node, pointer_size(pointers));
	} else {
		jump.node = pointers_load(pointers, buffer, pointer_size(pointers));
	}
	vec_push(&pointers->jumps, jump);
}

/* The bytes accessed through argument "n", as far as a later argument tells. */
static uint64_t size_after(const struct modelled_call *call, uint32_t n)
{
	const struct body *body = spot_body(call->pointers, call->spot);
	const struct ir_instr *instr = spot_instr(call->pointers, call->spot);
	const struct ir_instr *address = argument_instr(call->pointers, call->spot, n);
	const struct ir_field *field =
		address->op == IR_FIELD ? &body->unit->fields[address->ref] : NULL;

	while (++n < instr->nr_args) {
		const struct ir_instr *size = argument_instr(call->pointers, call->spot, n);

		if (model_use(call->callee->model, n - call->first) != USE_SIZE)
			continue;
		if (size->op == IR_CONST && !(size->flags & IR_SOURCE_INFO))
			return (uint64_t)size->imm;
		if (field && field->flags == IR_FIELD_ARRAY &&
		    ir_size_passes_array(body->fn, ir_arg(body->fn, instr, n), field,
					 model_is_fill(call->callee->model)))
			return TO_THE_END - 1;
	}
	return TO_THE_END;
}

void call_modelled(struct pointers *pointers, struct spot spot, const struct entity *callee)
{
	const struct ir_instr *instr = spot_instr(pointers, spot);
	const struct model *model = callee->model;
	struct modelled_call call = { pointers, spot, callee, instr->flags & IR_SRET ? 1 : 0,
				      .size = TO_THE_END };
	struct call_site *site = site_of(pointers, spot);

	site->is_modelled = true;
	site->model_flags |= model->flags;
	site->allocates |= model->result == RESULT_NEW || model->result == RESULT_RESIZED;
	site->may_free |= strchr(model->uses, USE_FREE) != NULL;

	/* A unit that is not loaded may have its own function of this name. */
	if (!pointers->program->sources->is_whole && !model->is_configured &&
	    strncmp(callee->name, "__", 2) != 0)
		site->model_flags |= MODEL_EFFECT;
	if (call.first)
		use_argument(&call, 0, USE_WRITE);
	for (uint32_t n = call.first; n < instr->nr_args; n++) {
		call.size = size_after(&call, n);
		if (argument_instr(pointers, spot, n)->type == IR_PTR)
			use_argument(&call, n, model_use(model, n - call.first));
		else if (pointers->rebuilds_pointers && strchr(model->uses, USE_FORMAT))
			solver_copy(&pointers->solver,
				    at_any_offset(pointers, argument(pointers, spot, n)),
				    pointers->fragments);
	}
	if (model->flags & MODEL_COPIES)
		pointers_store(
			pointers, argument(pointers, spot, 0),
			pointers_load(pointers, argument(pointers, spot, 1), size_after(&call, 1)),
			size_after(&call, 1));
	if (model->flags & (MODEL_SETJMP | MODEL_JUMPS))
		use_jump_buffer(&call);
	use_result(&call);
	if (model->result != RESULT_STATE || model->own_state != STATE_ERRNO)
		use_hidden_state(&call);
	use_standard_streams(&call);
}
