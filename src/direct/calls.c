/*
 * The cross-reference's call graph. An indirect call goes to the functions whose addresses can flow
 * to its pointer, in a flow-insensitive graph of copies. The nodes of that graph are slots:
 * function addresses, keys, locals and the results of functions.
 */
#include "direct/xref.h"

enum slot_kind {
	SLOT_FUNCTION, /* the address of a function */
	SLOT_KEY,
	SLOT_LOCAL,
	SLOT_RESULT,
};

struct slot {
	uint32_t kind, owner, local;
};

struct slots {
	struct xref *xref;
	arc_vec arcs;	   /* from each slot to those that are copied into it */
	site_vec indirect; /* the calls through pointers */
};

static uint32_t slot_id(struct slots *slots, enum slot_kind kind, uint32_t owner, uint32_t local)
{
	const struct slot slot = { kind, owner, local };

	return intern_add(&slots->xref->slots, &slot, sizeof(slot));
}

/* The function that a value names, or 0. */
static uint32_t named_function(const struct xref *xref, const struct body *body, uint32_t value)
{
	const uint32_t id = body_global(body, value);

	return id && xref->program->entities.at[id].kind != ENTITY_OBJECT ? xref->representative[id]
									  : 0;
}

static const struct body *body_of(const struct xref *xref, uint32_t id)
{
	return &xref->program->entities.at[id].body[NEW];
}

static uint32_t slot_of_value(struct slots *slots, uint32_t id, uint32_t value);

/* Memory without a key shares the slot of the pointer to it, so tables can be passed around. */
static uint32_t slot_of_memory(struct slots *slots, uint32_t id, uint32_t address)
{
	const uint32_t key = xref_key(slots->xref, body_of(slots->xref, id), address);

	return key ? slot_id(slots, SLOT_KEY, key, 0) : slot_of_value(slots, id, address);
}

static uint32_t slot_of_value(struct slots *slots, uint32_t id, uint32_t value)
{
	const struct body *body = body_of(slots->xref, id);
	const struct ir_instr *instr = &body->fn->instrs[value];
	const uint32_t function = named_function(slots->xref, body, value);

	if (function)
		return slot_id(slots, SLOT_FUNCTION, function, 0);
	switch (instr->op) {
	case IR_GLOBAL:
	case IR_FIELD:
		return slot_id(slots, SLOT_KEY, xref_key(slots->xref, body, value), 0);
	case IR_GET:
	case IR_LOCAL:
		return slot_id(slots, SLOT_LOCAL, id, instr->ref);
	case IR_INDEX:
		return slot_of_value(slots, id, instr->a);
	case IR_LOAD:
		return slot_of_memory(slots, id, instr->a);
	case IR_CALL:
		return slot_id(slots, SLOT_RESULT, named_function(slots->xref, body, instr->a), 0);
	default:
		return 0;
	}
}

static void add_copy(struct slots *slots, uint32_t to, uint32_t id, uint32_t value)
{
	const uint32_t from = slot_of_value(slots, id, value);

	if (to && from)
		vec_push(&slots->arcs, (struct arc){ to, from });
}

static bool is_pointer(const struct ir_func *fn, uint32_t value)
{
	return value != IR_NONE && fn->instrs[value].type == IR_PTR;
}

static void add_choices(const struct xref *xref, uint32_t id, id_vec *out)
{
	const struct entity *entity = &xref->program->entities.at[id];

	if (entity->kind != ENTITY_CHOICE)
		id_vec_add(out, id);
	vec_each(choice, &entity->choices)
		id_vec_add(out, xref->representative[*choice]);
}

static void index_call(struct slots *slots, struct site site)
{
	struct xref *xref = slots->xref;
	const struct body *body = body_of(xref, site.entity);
	const struct ir_instr *call = &body->fn->instrs[site.instr];
	id_vec targets = xref_targets(xref, body, site.instr);

	if (!targets.nr)
		vec_push(&slots->indirect, site);
	vec_each(target, &targets) {
		vec_push(&xref->callers[*target], site);
		for (uint32_t n = 0; n < call->nr_args; n++) {
			const uint32_t arg = ir_arg(body->fn, call, n);
			const uint32_t callback = named_function(xref, body, arg);

			if (callback && !body_of(xref, *target)->fn)
				vec_push(&xref->callers[callback], site);
			if (is_pointer(body->fn, arg))
				add_copy(slots, slot_id(slots, SLOT_LOCAL, *target, n), site.entity,
					 arg);
		}
	}
	vec_release(&targets);
}

static void index_body(struct slots *slots, uint32_t id)
{
	const struct ir_func *fn = body_of(slots->xref, id)->fn;

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];

		if (instr->op == IR_CALL)
			index_call(slots, (struct site){ id, i });
		else if (instr->op == IR_SET && is_pointer(fn, instr->a))
			add_copy(slots, slot_id(slots, SLOT_LOCAL, id, instr->ref), id, instr->a);
		else if (instr->op == IR_RET && is_pointer(fn, instr->a))
			add_copy(slots, slot_id(slots, SLOT_RESULT, id, 0), id, instr->a);
		else if (instr->op == IR_STORE && is_pointer(fn, instr->b))
			add_copy(slots, slot_of_memory(slots, id, instr->a), id, instr->b);
	}
}

static bool fits(const struct ir_func *callee, const struct ir_func *fn,
		 const struct ir_instr *call)
{
	if (!callee)
		return true;
	if (callee->flags & IR_VARIADIC ? call->nr_args < callee->nr_params
					: call->nr_args != callee->nr_params)
		return false;
	for (uint32_t n = 0; n < callee->nr_params; n++)
		if (callee->locals[n].type != fn->instrs[ir_arg(fn, call, n)].type)
			return false;
	return call->type == IR_VOID || call->type == callee->type;
}

static id_vec functions_in(const struct slots *slots, const struct graph *copies, uint32_t slot)
{
	uint64_t *sources = xcalloc(bits_words(copies->nr), sizeof(*sources));
	id_vec functions = { 0 };

	graph_spread_from(copies, sources, slot);
	bits_each(id, sources, bits_words(copies->nr)) {
		const struct slot *source = id ? intern_bytes(&slots->xref->slots, id) : NULL;

		if (source && source->kind == SLOT_FUNCTION)
			add_choices(slots->xref, source->owner, &functions);
	}
	free(sources);
	return functions;
}

static void resolve(struct slots *slots, struct site site, const id_vec *functions)
{
	struct xref *xref = slots->xref;
	const struct ir_func *fn = body_of(xref, site.entity)->fn;
	id_vec targets = { 0 };

	vec_each(id, functions) {
		if (!fits(body_of(xref, *id)->fn, fn, &fn->instrs[site.instr]))
			continue;
		vec_push(&targets, *id);
		vec_push(&xref->callers[*id], site);
	}
	vec_push(&xref->targets, targets);
	map_put(&xref->targets_of, (uintptr_t)&fn->instrs[site.instr], xref->targets.nr);
}

void xref_index_calls(struct xref *xref)
{
	struct slots slots = { .xref = xref };
	struct arena scratch = { 0 };
	id_vec called = { 0 };

	for (uint32_t id = 1; id < xref->program->entities.nr; id++)
		if (xref_is_indexed(xref, id))
			index_body(&slots, id);
	vec_each(site, &slots.indirect)
		vec_push(&called,
			 slot_of_value(&slots, site->entity,
				       body_of(xref, site->entity)->fn->instrs[site->instr].a));

	const struct graph copies = graph_make(&scratch, xref->slots.items.nr + 1, &slots.arcs);
	id_vec *known = arena_array(&scratch, copies.nr, sizeof(*known));

	for (uint32_t i = 0; i < called.nr; i++) {
		if (!known[called.at[i]].nr)
			known[called.at[i]] = functions_in(&slots, &copies, called.at[i]);
		resolve(&slots, slots.indirect.at[i], &known[called.at[i]]);
	}
	vec_each(slot, &called)
		vec_release(&known[*slot]);
	vec_release(&called);
	vec_release(&slots.arcs);
	vec_release(&slots.indirect);
	xref->flows = graph_reverse(xref->arena, &copies);
	arena_release(&scratch);
}

const holder_vec *xref_holders(struct xref *xref, uint32_t function)
{
	const struct slot address = { SLOT_FUNCTION, function, 0 };
	const uint32_t start = intern_find(&xref->slots, &address, sizeof(address));
	holder_vec holders = { 0 };

	if (xref->holders[function])
		return xref->holders[function];

	uint64_t *reached = xcalloc(bits_words(xref->flows.nr), sizeof(*reached));

	if (start)
		graph_spread_from(&xref->flows, reached, start);
	bits_each(id, reached, bits_words(xref->flows.nr)) {
		const struct slot *slot = intern_bytes(&xref->slots, id);

		if (slot->kind == SLOT_KEY && slot->owner)
			vec_push(&holders, (struct holder){ .key = slot->owner });
		else if (slot->kind == SLOT_LOCAL)
			vec_push(&holders, (struct holder){ .function = slot->owner });
	}
	ARENA_NEW(xref->arena, xref->holders[function], 1);
	xref->holders[function]->at =
		arena_copy(xref->arena, holders.at, holders.nr, sizeof(*holders.at));
	xref->holders[function]->nr = holders.nr;
	vec_release(&holders);
	free(reached);
	return xref->holders[function];
}

id_vec xref_targets(const struct xref *xref, const struct body *body, uint32_t call)
{
	const struct ir_instr *instr = &body->fn->instrs[call];
	const uint32_t named = named_function(xref, body, instr->a);
	const uint32_t index = named ? 0 : map_get(&xref->targets_of, (uintptr_t)instr);
	id_vec targets = { 0 };

	if (named)
		add_choices(xref, named, &targets);
	if (index)
		vec_each(id, &xref->targets.at[index - 1])
			vec_push(&targets, *id);
	return targets;
}
