/*
 * Decides which library calls are reduced to primitives, and reduces the allocation and string
 * functions.
 */
#include "prove/library.h"

#include "match/match.h"
#include "prove/observe.h"
#include "util/limits.h"

term_id library_apply(struct terms *terms, enum library_function function, unsigned sort,
		      term_id memory, const term_id operands[3])
{
	term_id list = memory ? term_list(terms, memory, 0) : 0;

	for (int i = 0; i < 3 && operands[i]; i++)
		list = term_list(terms, operands[i], list);
	return term_make(terms, (struct term){ TERM_APPLY, sort, list, .imm = function });
}

const char *library_literal(const struct terms *terms, term_id address, size_t *length)
{
	ir_bits offset = 0;
	const term_id base = term_split_constant(terms, address, &offset);

	if (!base || !term_is(terms, base, TERM_STRING) || offset >= term_at(terms, base)->high)
		return NULL;

	const size_t room = term_at(terms, base)->high - (size_t)offset;
	const char *bytes =
		(const char *)intern_bytes(&terms->strings, (uint32_t)term_at(terms, base)->imm) +
		offset;

	*length = strnlen(bytes, room);
	return *length < room ? bytes : NULL;
}

term_id library_emit(struct library_call *call, enum primitive primitive, const term_id operands[3])
{
	struct frame *frame = call->frame;
	const uint32_t scope = frame->scope;

	frame->scope = product_scope(frame->product, scope, call->index, ++call->nr_primitives);

	const term_id result =
		event_run_primitive(frame, call->index, call->state, primitive, operands);

	frame->scope = scope;
	return result;
}

static term_id size_const(const struct library_call *call, ir_bits size)
{
	return term_const(call_terms(call), address_sort(call_terms(call)), size);
}

static term_id plus(const struct library_call *call, term_id a, term_id b)
{
	return term_binary(call_terms(call), IR_ADD, a, b);
}

bool library_enter(struct guard *guard, const struct library_call *call, term_id cond)
{
	*guard = (struct guard){ cond, *call->state };
	call->state->pc = cond_and(call_terms(call), call->state->pc, cond);
	return call->state->pc != TERM_FALSE;
}

static bool enter_unless_null(struct guard *guard, const struct library_call *call, term_id pointer)
{
	return library_enter(guard, call, term_is_nonzero(call_terms(call), pointer));
}

void library_leave(const struct guard *guard, const struct library_call *call)
{
	struct terms *terms = call_terms(call);

	call->state->memory = term_ite(terms, cond_given(terms, guard->cond, guard->outside.pc),
				       call->state->memory, guard->outside.memory);
	call->state->pc = guard->outside.pc;
}

static term_id run_free(struct library_call *call)
{
	struct guard guard;

	if (enter_unless_null(&guard, call, call->args[0]))
		event_run(call->frame, call->index, call->state);
	library_leave(&guard, call);
	return TERM_TRUE;
}

/* No object can fill half the address space, so all larger requests are treated as the same one. */
static term_id allocate(struct library_call *call, term_id size, term_id is_too_large)
{
	struct terms *terms = call_terms(call);

	is_too_large = cond_or(terms, is_too_large,
			       term_compare(terms, IR_SLT, size, size_const(call, 0)));
	return library_emit(
		call, PRIMITIVE_ALLOCATE,
		(term_id[3]){ term_ite(terms, is_too_large, size_const(call, ~(ir_bits)0), size) });
}

static term_id run_malloc(struct library_call *call)
{
	return allocate(call, call->args[0], TERM_FALSE);
}

static term_id product_overflows(struct terms *terms, term_id a, term_id b)
{
	const unsigned sort = address_sort(terms);

	if (term_is(terms, a, TERM_CONST) && !term_is(terms, b, TERM_CONST))
		return product_overflows(terms, b, a);
	if (term_is(terms, b, TERM_CONST))
		return term_bits(terms, b) <= 1
			       ? TERM_FALSE
			       : term_compare(terms, IR_ULT,
					      term_const(terms, sort,
							 ir_truncate(sort, ~(ir_bits)0) /
								 term_bits(terms, b)),
					      a);
	return term_compare(terms, IR_ULT,
			    term_const(terms, sort + 1, ir_truncate(sort, ~(ir_bits)0)),
			    term_binary(terms, IR_MUL, term_unary(terms, IR_ZEXT, sort + 1, a),
					term_unary(terms, IR_ZEXT, sort + 1, b)));
}

static term_id run_calloc(struct library_call *call)
{
	struct terms *terms = call_terms(call);
	const term_id size = term_binary(terms, IR_MUL, call->args[0], call->args[1]);
	struct guard guard;

	if (!call->writes)
		return 0;

	const term_id object =
		allocate(call, size, product_overflows(terms, call->args[0], call->args[1]));

	if (enter_unless_null(&guard, call, object))
		bytes_fill(call, object, term_const(terms, IR_I8, 0), size, true);
	library_leave(&guard, call);
	return object;
}

static term_id size_of_string(struct library_call *call, term_id string)
{
	return plus(call, bytes_length(call, string), size_const(call, 1));
}

static term_id run_strdup(struct library_call *call)
{
	const term_id size = size_of_string(call, call->args[0]);
	const term_id object = allocate(call, size, TERM_FALSE);
	struct guard guard;

	if (enter_unless_null(&guard, call, object))
		bytes_copy(call, object, call->args[0], size, TARGET_IS_NEW);
	library_leave(&guard, call);
	return object;
}

static term_id run_memset(struct library_call *call)
{
	bytes_fill(call, call->args[0],
		   term_unary(call_terms(call), IR_TRUNC, IR_I8, call->args[1]), call->args[2],
		   false);
	return call->args[0];
}

static term_id run_bzero(struct library_call *call)
{
	bytes_fill(call, call->args[0], term_const(call_terms(call), IR_I8, 0), call->args[1],
		   false);
	return TERM_TRUE;
}

static term_id run_memcpy(struct library_call *call)
{
	bytes_copy(call, call->args[0], call->args[1], call->args[2],
		   equals(call->name, "memmove") ? MAY_OVERLAP : MUST_NOT_OVERLAP);
	return equals(call->name, "mempcpy") ? plus(call, call->args[0], call->args[2])
					     : call->args[0];
}

/* Returns the length. */
static term_id copy_string(struct library_call *call, term_id to, term_id from)
{
	const term_id length = bytes_length(call, from);

	bytes_copy(call, to, from, plus(call, length, size_const(call, 1)), MUST_NOT_OVERLAP);
	return length;
}

static term_id run_strcpy(struct library_call *call)
{
	const term_id start = equals(call->name, "strcat") ? bytes_length(call, call->args[0])
							   : size_const(call, 0);
	const term_id length = copy_string(call, plus(call, call->args[0], start), call->args[1]);

	return equals(call->name, "stpcpy") ? plus(call, call->args[0], length) : call->args[0];
}

/* Handles only a sprintf() that copies one string, and whose result is unused. */
static term_id run_sprintf(struct library_call *call)
{
	size_t length;
	const char *format = library_literal(call_terms(call), call->args[1], &length);
	const bool copies_argument =
		format && equals(format, "%s") && call->nr_args == 3 &&
		term_sort(call_terms(call), call->args[2]) == address_sort(call_terms(call));

	if (!format || (strchr(format, '%') && !copies_argument) ||
	    call->frame->shape->is_used[call->index])
		return 0;
	copy_string(call, call->args[0], call->args[copies_argument ? 2 : 1]);
	return TERM_TRUE;
}

static term_id run_strlen(struct library_call *call)
{
	return bytes_length(call, call->args[0]);
}

static term_id run_strcmp(struct library_call *call)
{
	return bytes_compare(call, call->args[0], call->args[1], SIZE_MAX);
}

static term_id run_strncmp(struct library_call *call)
{
	ir_bits limit = 0;

	if (term_split_constant(call_terms(call), call->args[2], &limit) || limit >= SIZE_MAX)
		return 0;
	return bytes_compare(call, call->args[0], call->args[1], (size_t)limit);
}

/* abs() and fabs() are expanded because edits often replace them with a comparison. */
static term_id run_abs(struct library_call *call)
{
	struct terms *terms = call_terms(call);
	const term_id value = call->args[0];
	const unsigned sort = term_sort(terms, value);

	if (sort != call->frame->fn->instrs[call->index].type || sort > IR_F64 ||
	    ir_is_float(sort) != (*call->name == 'f'))
		return 0;

	const unsigned integer = !ir_is_float(sort) ? sort : sort == IR_F32 ? IR_I32 : IR_I64;
	const term_id bits = term_unary(terms, TERM_CAST, integer, value);
	const term_id negated = ir_is_float(sort) ? term_unary(terms, IR_FNEG, sort, value)
						  : term_scale(terms, value, ~(ir_bits)0);

	return term_ite(terms, term_compare(terms, IR_SLT, bits, term_const(terms, integer, 0)),
			negated, value);
}

/*
 * Which calls of a function are reduced to its meaning. Most functions want REACH_EDITED. "The
 * tactic" is knows_library, with which a failed proof is retried once the whole program is loaded.
 */
enum reach {
	REACH_ALWAYS,
	REACH_IF_SHORT, /* as REACH_EDITED, and any short call without a partner */
	REACH_EDITED,	/* under the tactic, in an edited statement or inlined code */
	REACH_TACTIC,	/* under the tactic, in any statement */
};

/*
 * The parameters are p for a pointer or a size, i for an int and - for any. A handler returns the
 * result, TERM_TRUE for none, or 0 if it has done nothing.
 */
static const struct meaning {
	const char *names, *params;
	enum reach reach;
	term_id (*run)(struct library_call *call);
} meanings[] = {
	{ "abs labs llabs fabs fabsf", "-", REACH_ALWAYS, run_abs },
	{ "memset", "pip", REACH_IF_SHORT, run_memset },
	{ "memcpy memmove mempcpy", "ppp", REACH_IF_SHORT, run_memcpy },
	{ "bzero", "pp", REACH_EDITED, run_bzero },
	{ "strcpy stpcpy strcat", "pp", REACH_EDITED, run_strcpy },
	{ "sprintf", "pp", REACH_EDITED, run_sprintf },
	{ "strcmp", "pp", REACH_EDITED, run_strcmp },
	{ "strncmp", "ppp", REACH_EDITED, run_strncmp },
	{ "calloc", "pp", REACH_EDITED, run_calloc },
	{ "strdup", "p", REACH_EDITED, run_strdup },
	{ "strlen", "p", REACH_TACTIC, run_strlen },
	{ "malloc", "p", REACH_TACTIC, run_malloc },
	{ "free", "p", REACH_TACTIC, run_free },
};

static bool fits(const struct library_call *call, const char *params)
{
	const struct terms *terms = call_terms(call);

	for (uint32_t n = 0; params[n]; n++)
		if (n == call->nr_args ||
		    (params[n] != '-' && term_sort(terms, call->args[n]) !=
						 (params[n] == 'i' ? IR_I32 : address_sort(terms))))
			return false;
	return true;
}

static bool is_in_reach(const struct library_call *call, enum reach reach)
{
	const struct frame *frame = call->frame;
	const struct product *product = frame->product;
	const struct pairing *pairing = product->entities[frame->entity].pairing;
	ir_bits size = 0;

	if (reach == REACH_ALWAYS)
		return true;
	if (reach == REACH_IF_SHORT && pairing &&
	    pairing->side[frame->side].partner[call->index] == IR_NONE &&
	    !term_split_constant(&product->terms, call->args[2], &size) && size &&
	    size <= MAX_SPELT_BYTES)
		return true;
	return product->tactic.knows_library && !product->values_only &&
	       (reach == REACH_TACTIC || frame->caller ||
		point_is_edited(product, frame_point(frame, call->index)));
}

/* A call that other threads can watch, or that runs the project's own malloc(), stays an event. */
static bool is_plain(const struct frame *frame, uint32_t index, const struct entity *callee)
{
	const struct memory *memory = frame->product->memory;
	const struct access *access = &frame->accesses[index];

	return callee->model && !callee->model->is_configured && !entity_is_defined(callee) &&
	       !memory->sites.at[access->site].callbacks.nr &&
	       !set_meets(&memory->sets, access->reads, memory->shared) &&
	       !set_meets(&memory->sets, access->writes, memory->shared) &&
	       !set_meets(&memory->sets, access->reads, frame->product->context->engine->always);
}

static term_id run_meaning(struct library_call *call)
{
	for (const struct meaning *meaning = meanings; meaning < meanings + ARRAY_SIZE(meanings);
	     meaning++) {
		if (!has_word(meaning->names, call->name) || !fits(call, meaning->params))
			continue;
		call->frame->product->has_unused_knowledge |= meaning->reach != REACH_ALWAYS;
		return is_in_reach(call, meaning->reach) ? meaning->run(call) : 0;
	}
	call->frame->product->has_unused_knowledge |= output_is_known(call->name);
	return is_in_reach(call, REACH_EDITED) && output_run(call) ? TERM_TRUE : 0;
}

bool library_run(struct frame *frame, uint32_t index, struct state *state)
{
	struct product *product = frame->product;
	const struct ir_instr *instr = &frame->fn->instrs[index];
	const struct entity *callee = &product->entities[body_global(frame->body, instr->a)];
	const struct access *access = &frame->accesses[index];
	const set_id others =
		set_union(product->sets, product->memory->special, product->memory->hidden);

	if (!is_plain(frame, index, callee))
		return false;

	term_id *args = arena_array(&product->pass_arena, instr->nr_args + 1, sizeof(*args)),
		list = 0;
	const set_id writes = set_subtract(product->sets, access->writes, others);
	struct library_call call = { frame,
				     index,
				     state,
				     callee->name,
				     instr->nr_args,
				     .args = args,
				     product_regions(product, access->reads, false),
				     product_regions(product, writes, false) };

	for (uint32_t n = 0; n < instr->nr_args; n++) {
		args[n] = frame->values[ir_arg(frame->fn, instr, n)];
		list = term_list(&product->terms, args[n], list);
	}

	const term_id result = run_meaning(&call);
	const unsigned sort = sort_of_type(&product->terms, instr->type);

	if (!result)
		return false;
	frame->values[index] = result == TERM_TRUE ? 0 : result;

	/* The project may declare the function with another result type. */
	if (frame->shape->is_used[index] &&
	    (!frame->values[index] || term_sort(&product->terms, result) != sort))
		product->has_failed = true;
	observe(frame, index, state, frame->values[index], list);
	return true;
}
