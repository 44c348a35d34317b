/* Finds where a slice leaves its function, and says in C's terms what differs there. */
#include "direct/slice.h"

#include "direct/costs.h"
#include "direct/effects.h"
#include "direct/names.h"
#include "util/str.h"

struct collector {
	const struct slice *slice;
	struct finder *finder;
	enum side side;
	const struct slice_side *own;
	const struct procedure *procedure;
	struct arena *arena;
	struct map helper_effects; /* see note_helpers() */
	id_vec exports;		   /* the stores of the address of a local */
	output_vec outputs;
};

static bool is_proved_same(const struct collector *collector, uint32_t instr)
{
	const struct evidence *evidence = collector->finder->evidence;

	return evidence->is_same(evidence, collector->procedure->fn, instr);
}

/* Whether the other version lacks the instruction, or has a write to other memory instead. */
static bool is_unpaired(const struct collector *collector, uint32_t instr)
{
	const uint32_t partner = collector->own->pairing->partner[instr];
	const struct procedure *own = collector->procedure;
	const struct procedure *other =
		collector->slice->side[other_side(collector->side)].procedure;

	if (partner == IR_NONE)
		return true;
	return is_write(procedure_at(own, instr)->op) &&
	       slice_operand_is_edited(collector->slice, collector->side, instr, 0) &&
	       !equals(memory_phrase(collector->arena, own->body, procedure_at(own, instr)->a),
		       memory_phrase(collector->arena, other->body,
				     procedure_at(other, partner)->a));
}

/* An output that differs in its value or, without "by_value", in whether it runs. */
static struct output output_at(const struct collector *collector, uint32_t instr, bool by_value)
{
	const struct taint taint =
		by_value ? collector->own->differs[instr] : collector->own->unaligned[instr];
	const enum manner manner = is_unpaired(collector, instr)
					   ? collector->side == NEW ? MANNER_ADDED : MANNER_DROPPED
				   : by_value ? MANNER_VALUE
					      : MANNER_CONDITION;

	return (struct output){
		.difference = { .manner = manner, .argument = "" },
		.procedure = collector->procedure,
		.instr = instr,
		.address = IR_NONE,
		.arg = IR_NONE,
		.step = taint.step,
		.cost = taint.cost * (by_value ? 100 : COST_UNDER_BRANCH) / 100 +
			(manner == MANNER_CONDITION ? COST_CONDITIONAL + taint.control_cost : 0),
	};
}

/* Identifies a write by its key and a call by its callee, across functions. Otherwise 0. */
static uint64_t effect_key(const struct collector *collector, const struct procedure *procedure,
			   uint32_t index)
{
	const struct ir_instr *instr = procedure_at(procedure, index);

	if (is_write(instr->op))
		return map_key(xref_key(&collector->finder->xref, procedure->body, instr->a), 0);
	return instr->op == IR_CALL ? body_global(procedure->body, instr->a) : 0;
}

/* Collects the writes and calls of the helpers that "caller" reaches and only its version has. */
static void note_helpers(struct collector *collector, const struct procedure *caller,
			 struct map *effects)
{
	for (uint32_t i = 0; i < caller->fn->nr_instrs; i++) {
		const uint32_t id = procedure_at(caller, i)->op == IR_CALL
					    ? body_global(caller->body, procedure_at(caller, i)->a)
					    : 0;
		const struct entity *callee = &collector->finder->program->entities.at[id];

		if (!entity_is_defined(callee) || entity_is_in_both(callee) ||
		    map_get(effects, map_key(UINT32_MAX, id)))
			continue;

		const struct procedure *helper =
			xref_procedure(&collector->finder->xref, id, caller->side);

		map_put(effects, map_key(UINT32_MAX, id), 1);
		for (uint32_t j = 0; j < helper->fn->nr_instrs; j++)
			if (effect_key(collector, helper, j))
				map_put(effects, effect_key(collector, helper, j), 1);
		note_helpers(collector, helper, effects);
	}
}

/* Whether the other version has this effect in a helper. The helper's call is then reported. */
static bool has_moved(const struct collector *collector, const struct output *output)
{
	return map_get(&collector->helper_effects,
		       effect_key(collector, collector->procedure, output->instr));
}

static void add(struct collector *collector, struct output output, enum difference_kind kind,
		const char *subject)
{
	output.difference.kind = kind;
	output.difference.subject = subject;
	if (!is_unpaired(collector, output.instr) || !has_moved(collector, &output))
		vec_push(&collector->outputs, output);
}

static const char *argument_name(const struct collector *collector, uint32_t call, uint32_t n)
{
	static const char *const endings[] = { "th", "st", "nd", "rd" };
	const struct ir_instr *instr = procedure_at(collector->procedure, call);
	const uint32_t id = body_global(collector->procedure->body, instr->a);
	const struct model *model = collector->finder->program->entities.at[id].model;
	const struct procedure *callee =
		id ? xref_procedure(&collector->finder->xref, id, collector->side) : NULL;

	if (!n && instr->flags & IR_SRET)
		return "place for the result";
	if (callee && n < callee->fn->nr_params && *local_name(callee->body, n))
		return local_name(callee->body, n);
	if (model && model_use(model, n) == USE_FORMAT)
		return "format string";
	if (model && (model_use(model, n) == USE_SIZE ||
		      (model->result == RESULT_NEW && instr->nr_args == 1 &&
		       model_use(model, n) == USE_VALUE)))
		return "size";
	n += !(instr->flags & IR_SRET);
	return arena_printf(collector->arena, "%u%s argument", n,
			    n % 10 < ARRAY_SIZE(endings) && n / 10 != 1 ? endings[n % 10] : "th");
}

static const struct entity *callee_of(const struct collector *collector, uint32_t call)
{
	const uint32_t callee = procedure_at(collector->procedure, call)->a;

	return &collector->finder->program->entities
			.at[callee == IR_NONE ? 0
					      : body_global(collector->procedure->body, callee)];
}

/* Whether the callee has a body, or side effects beyond those that the slice follows. */
static bool is_observable_call(const struct collector *collector, uint32_t call)
{
	const struct entity *callee = callee_of(collector, call);

	return entity_is_defined(callee) || model_has_effect(callee->model);
}

static bool is_returned_record(const struct procedure *procedure, uint32_t address)
{
	const struct ir_instr *base = procedure_at(procedure, procedure_base(procedure, address));

	return procedure->fn->flags & IR_RETURNS_RECORD && base->op == IR_GET && !base->ref;
}

/* Adds a write that the caller can see, at "address". */
static void add_outer_write(struct collector *collector, struct output output, uint32_t address)
{
	if (is_returned_record(collector->procedure, address))
		add(collector, output, DIFFERENCE_RESULT, "result");
	else
		add(collector, output, DIFFERENCE_WRITE,
		    memory_phrase(collector->arena, collector->procedure->body, address));
}

static bool add_if_passed(struct collector *collector, struct output output, uint32_t local,
			  uint32_t instr)
{
	const struct procedure *procedure = collector->procedure;
	const struct ir_instr *call = procedure_at(procedure, instr);

	if (is_unpaired(collector, instr) || !is_observable_call(collector, instr) ||
	    (!entity_is_defined(callee_of(collector, instr)) && is_proved_same(collector, instr)))
		return false;
	for (uint32_t n = !!(call->flags & IR_SRET); n < call->nr_args; n++) {
		if (procedure_own_memory(procedure, ir_arg(procedure->fn, call, n)) != local)
			continue;
		output.difference.argument =
			*local_name(procedure->body, local)
				? memory_phrase(collector->arena, procedure->body, output.address)
				: argument_name(collector, instr, n);
		add(collector, output, DIFFERENCE_ARGUMENT,
		    callee_phrase(collector->arena, procedure->body, instr));
		return true;
	}
	return false;
}

/* Whether an instruction puts a local, or its address, in memory that outlasts the call. */
static bool exports(const struct collector *collector, uint32_t instr, uint32_t local)
{
	const struct procedure *procedure = collector->procedure;
	const struct ir_instr *write = procedure_at(procedure, instr);

	return (write->op == IR_COPY || write->op == IR_STORE) &&
	       procedure_own_memory(procedure, write->b) == local &&
	       procedure_own_memory(procedure, write->a) == IR_NONE;
}

/* A write to a local becomes an output where the local is next passed, copied out or escapes. */
static void add_local_write(struct collector *collector, struct output output, uint32_t local)
{
	const struct procedure *procedure = collector->procedure;

	output.difference.manner = MANNER_VALUE;
	vec_each(i, &collector->own->accesses) {
		if (!collector->own->differs[*i].step ||
		    !procedure_follows(procedure, output.instr, *i))
			continue;
		if (procedure_at(procedure, *i)->op == IR_CALL &&
		    add_if_passed(collector, output, local, *i))
			return;
		if (exports(collector, *i, local) && !is_proved_same(collector, *i)) {
			add_outer_write(collector, output, procedure_at(procedure, *i)->a);
			return;
		}
	}
	vec_each(i, &collector->exports) {
		if (!exports(collector, *i, local))
			continue;
		add(collector, output, DIFFERENCE_WRITE,
		    memory_phrase(collector->arena, procedure->body, output.address));
		return;
	}
}

static void add_write(struct collector *collector, uint32_t instr, uint32_t address)
{
	const struct procedure *procedure = collector->procedure;
	const uint32_t local = procedure_own_memory(procedure, address);
	struct output output = output_at(collector, instr, collector->own->differs[instr].step);

	output.address = address;
	if (local != IR_NONE)
		add_local_write(collector, output, local);
	else if (!is_proved_same(collector, instr))
		add_outer_write(collector, output, address);
}

static void add_arguments(struct collector *collector, uint32_t instr)
{
	const struct ir_instr *call = procedure_at(collector->procedure, instr);

	for (uint32_t n = 0; n < call->nr_args; n++) {
		if (!slice_operand_differs(collector->slice, collector->side, instr, n + 2))
			continue;

		struct output output = output_at(collector, instr, true);

		output.arg = n;
		output.difference.argument = argument_name(collector, instr, n);
		add(collector, output, DIFFERENCE_ARGUMENT,
		    callee_phrase(collector->arena, collector->procedure->body, instr));
	}
}

static void add_library_writes(struct collector *collector, uint32_t instr,
			       const struct model *model)
{
	const struct ir_instr *call = procedure_at(collector->procedure, instr);

	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(collector->procedure->fn, call, n);
		const struct ir_instr *value = procedure_at(collector->procedure, arg);

		if (model_writes_through(model, n) && value->type == IR_PTR &&
		    value->op != IR_CONST)
			add_write(collector, instr, arg);
	}
}

static void add_call(struct collector *collector, uint32_t instr)
{
	const struct procedure *procedure = collector->procedure;
	const struct entity *callee = callee_of(collector, instr);
	const bool is_unaligned = collector->own->unaligned[instr].step;
	const bool is_same = is_proved_same(collector, instr);
	const bool stops = callee->flags & IR_NORETURN ||
			   (callee->model && callee->model->flags & MODEL_NORETURN);

	if (callee->model && !entity_is_defined(callee))
		add_library_writes(collector, instr, callee->model);
	if (!is_observable_call(collector, instr))
		return;
	if (!is_unpaired(collector, instr) && collector->own->differs[instr].step &&
	    (entity_is_defined(callee) || !is_same))
		add_arguments(collector, instr);
	if (is_same || (!stops && call_is_pure(&collector->finder->xref, procedure, instr)))
		return;
	if (is_unaligned || (collector->own->differs[instr].step &&
			     slice_operand_differs(collector->slice, collector->side, instr, 0))) {
		struct output output = output_at(collector, instr, !is_unaligned);

		add(collector, output, stops ? DIFFERENCE_STOP : DIFFERENCE_CALL,
		    callee_phrase(collector->arena, procedure->body, instr));
	}
}

static void add_opaque(struct collector *collector, uint32_t instr)
{
	const struct ir_instr *opaque = procedure_at(collector->procedure, instr);
	const uint32_t before = collector->outputs.nr;

	for (uint32_t n = 0; n < opaque->nr_args; n++)
		if (opaque_may_write(collector->procedure, instr, n))
			add_write(collector, instr, ir_arg(collector->procedure->fn, opaque, n));
	if (!(opaque->flags & IR_ARGS_ONLY) ||
	    (opaque->flags & IR_VOLATILE && collector->outputs.nr == before))
		add(collector, output_at(collector, instr, collector->own->differs[instr].step),
		    DIFFERENCE_CALL, "asm or a builtin");
}

/* Whether all the returns in the slice return the same constant. */
static bool returns_one_constant(const struct slice *slice)
{
	const struct ir_instr *first = NULL;

	side_each(side) {
		const struct slice_side *own = &slice->side[side];

		for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++) {
			const struct ir_instr *instr = procedure_at(own->procedure, i);

			if (instr->op != IR_RET || instr->a == IR_NONE ||
			    (!own->differs[i].step && !own->unaligned[i].step))
				continue;
			instr = procedure_at(own->procedure, instr->a);
			first = first ? first : instr;
			if (instr->op != IR_CONST || instr->imm != first->imm)
				return false;
		}
	}
	return true;
}

static void collect(struct collector *collector, bool may_return_other)
{
	const struct slice_side *own = collector->own;

	collector->exports.nr = 0;
	for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++)
		if (procedure_at(own->procedure, i)->op == IR_STORE &&
		    procedure_own_memory(own->procedure, procedure_at(own->procedure, i)->b) !=
			    IR_NONE)
			vec_push(&collector->exports, i);
	for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++) {
		const struct ir_instr *instr = procedure_at(own->procedure, i);

		if ((!own->differs[i].step && !own->unaligned[i].step) ||
		    (collector->side == OLD && !is_unpaired(collector, i)))
			continue;
		if (is_write(instr->op))
			add_write(collector, i, instr->a);
		else if (instr->op == IR_CALL)
			add_call(collector, i);
		else if (instr->op == IR_OPAQUE && !(instr->flags & IR_PURE))
			add_opaque(collector, i);
		else if (instr->op == IR_RET && instr->a != IR_NONE && may_return_other &&
			 !is_proved_same(collector, i))
			add(collector, output_at(collector, i, own->differs[i].step),
			    DIFFERENCE_RESULT, "result");
	}
}

static int compare_differences(const struct difference *a, const struct difference *b)
{
	const int by_subject = strcmp(a->subject, b->subject);

	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	return by_subject ? by_subject : strcmp(a->argument, b->argument);
}

static int by_difference(const void *left, const void *right)
{
	const struct output *a = left, *b = right;
	const int order = compare_differences(&a->difference, &b->difference);

	if (order)
		return order;
	if (a->cost != b->cost)
		return a->cost < b->cost ? -1 : 1;
	if (a->procedure->side != b->procedure->side)
		return a->procedure->side == NEW ? -1 : 1;
	return (a->instr > b->instr) - (a->instr < b->instr);
}

bool outputs_share_difference(const struct output *a, const struct output *b)
{
	return !compare_differences(&a->difference, &b->difference);
}

output_vec slice_outputs(const struct slice *slice)
{
	const bool may_return_other = !returns_one_constant(slice);
	struct collector collector = { slice, slice->finder, .arena = &slice->finder->out->arena };

	side_each(side) {
		collector.side = side;
		collector.own = &slice->side[side];
		collector.procedure = collector.own->procedure;
		note_helpers(&collector, slice->side[other_side(side)].procedure,
			     &collector.helper_effects);
		collect(&collector, may_return_other);
		map_release(&collector.helper_effects);
	}
	vec_release(&collector.exports);
	vec_sort(&collector.outputs, by_difference);
	return collector.outputs;
}
