#include "memory/moved-locals.h"

#include "match/match.h"

enum {
	DEEPEST_HELPER = 3
};

struct unpaired_local {
	uint32_t number;
	const struct ir_local *local;
	const char *name;
	uint32_t host; /* see list_hosts(); or 0 */
};

typedef VEC(struct unpaired_local) unpaired_vec;

struct lister {
	const struct memory *memory;
	/* by entity, in changed code; a use other than a call counts twice */
	const uint32_t *nr_uses;
	enum side side;
	unpaired_vec locals;
};

static uint32_t *count_uses(const struct memory *memory)
{
	const struct program *program = memory->program;
	uint32_t *nr_uses = xcalloc(program->entities.nr, sizeof(*nr_uses));

	vec_each(entity, &program->entities)
		side_each(side)
			for (uint32_t i = 0; entity->pairing && entity->body[side].fn &&
					     i < entity->body[side].fn->nr_instrs;
			     i++)
				nr_uses[body_global(&entity->body[side], i)] +=
					ir_is_callee(entity->body[side].fn, i) ? 1 : 2;
	return nr_uses;
}

/* Whether it is a static function of one version, whose only use is a single call. */
static bool is_helper(const struct lister *lister, uint32_t id)
{
	const struct entity *entity = &lister->memory->program->entities.at[id];

	return entity->kind == ENTITY_FUNCTION && entity->body[lister->side].fn &&
	       !entity_is_in_both(entity) &&
	       !(entity->flags & (IR_EXTERNAL | IR_KEPT | IR_CONSTRUCTOR | IR_DESTRUCTOR)) &&
	       lister->nr_uses[id] == 1;
}

/* Whether a jump may lead to a use of a variable past its declaration. */
static bool may_skip_begin(const struct lister *lister, uint32_t id, uint32_t local)
{
	const struct ir_func *fn = lister->memory->program->entities.at[id].body[lister->side].fn;
	bool *is_reached = xcalloc(fn->nr_blocks, sizeof(*is_reached)), is_used = false;
	id_vec pending = { 0 };

	vec_push(&pending, 0);
	while (pending.nr && !is_used && fn->locals[local].name) {
		const uint32_t block = vec_pop(&pending);
		const struct ir_instr *instr = &fn->instrs[fn->blocks[block].first];

		while (instr->op < IR_JUMP &&
		       !((instr->op == IR_BEGIN || instr->op == IR_LOCAL) && instr->ref == local))
			instr++;
		is_used = instr->op == IR_LOCAL;
		for (uint32_t e = 0; instr->op >= IR_JUMP && e < fn->blocks[block].nr_edges; e++) {
			if (!is_reached[ir_successor(fn, block, e)])
				vec_push(&pending, ir_successor(fn, block, e));
			is_reached[ir_successor(fn, block, e)] = true;
		}
	}
	vec_release(&pending);
	free(is_reached);
	return is_used;
}

/* Lists the unpaired locals of a function and of its helpers, in order of first use. */
static void list_locals(struct lister *lister, uint32_t id, int depth)
{
	const struct entity *entity = &lister->memory->program->entities.at[id];
	const struct body *body = &entity->body[lister->side];
	bool *is_listed = xcalloc(body->fn->nr_locals + 1, sizeof(*is_listed));

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];

		if (instr->op == IR_CALL && depth < DEEPEST_HELPER &&
		    is_helper(lister, body_global(body, instr->a)))
			list_locals(lister, body_global(body, instr->a), depth + 1);
		if (instr->op != IR_LOCAL || is_listed[instr->ref] ||
		    (depth && may_skip_begin(lister, id, instr->ref)) ||
		    entity->pairing->side[lister->side].local_partner[instr->ref] != IR_NONE)
			continue;
		is_listed[instr->ref] = true;
		vec_push(&lister->locals,
			 (struct unpaired_local){
				 lister->memory->first_local[lister->side][id] + instr->ref,
				 &body->fn->locals[instr->ref],
				 ir_string(body->unit, body->fn->locals[instr->ref].name), 0 });
	}
	free(is_listed);
}

/*
 * Lists the locals of the functions that this version calls and the other does not. That is for a
 * function that has lost its own, because its code was a copy of theirs.
 */
static void list_hosts(struct lister *lister, uint32_t id)
{
	const struct memory *memory = lister->memory;
	const struct entity *entities = memory->program->entities.at;
	const struct body *body = &entities[id].body[lister->side];

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const uint32_t host = body->fn->instrs[i].op == IR_CALL
					      ? body_global(body, body->fn->instrs[i].a)
					      : 0;
		const struct entity *callee = &entities[host];

		if (callee->kind != ENTITY_FUNCTION || !entity_is_in_both(callee) ||
		    match_code_differs(callee) ||
		    entities[id].pairing->side[lister->side].partner[i] != IR_NONE)
			continue;

		const enum side side = entity_side(callee, lister->side);
		const struct ir_func *fn = callee->body[side].fn;

		for (uint32_t k = 0; k < fn->nr_instrs; k++) {
			const uint32_t local = fn->instrs[k].ref;

			if (fn->instrs[k].op == IR_BEGIN && !may_skip_begin(lister, host, local))
				vec_push(&lister->locals,
					 (struct unpaired_local){ memory->first_local[side][host] +
									  local,
								  &fn->locals[local],
								  ir_string(callee->body[side].unit,
									    fn->locals[local].name),
								  host });
		}
	}
}

static bool are_alike(const struct unpaired_local *a, const struct unpaired_local *b, bool by_name)
{
	return a->local && b->local && a->local->size == b->local->size &&
	       a->local->type == b->local->type && a->local->flags == b->local->flags &&
	       (by_name || !(a->host | b->host)) &&
	       (by_name ? equals(a->name, b->name) : *a->name && *b->name);
}

static bool reaches(const struct graph *graph, uint32_t from, uint32_t to)
{
	uint64_t *reached = xcalloc(bits_words(graph->nr), sizeof(*reached));

	graph_spread_from(graph, reached, from);

	const bool is_reached = bits_has(reached, to);

	free(reached);
	return is_reached;
}

/* The version that has both locals must not call one function from the other by name. */
static bool may_share(const struct memory *memory, uint32_t owner, uint32_t host, enum side side,
		      struct map *verdicts)
{
	if (!map_get(verdicts, host)) {
		const struct graph *names = &memory->roots->references_of[side];

		map_put(verdicts, host,
			1 + (!reaches(names, owner, host) && !reaches(names, host, owner)));
	}
	return map_get(verdicts, host) > 1;
}

static void pair(struct memory *memory, uint32_t owner, const struct lister listers[NR_SIDES])
{
	struct map verdicts = { 0 };

	for (int by_name = 1; by_name >= 0; by_name--) {
		vec_each(old, &listers[OLD].locals) {
			vec_each(new, &listers[NEW].locals) {
				const uint32_t host = old->host | new->host;
				const enum side lender = old->host ? OLD : NEW;

				if (!are_alike(old, new, by_name) || (old->host && new->host) ||
				    map_get(&memory->moved_at, old->number) ||
				    map_get(&memory->moved_at, new->number) ||
				    (host && !may_share(memory, owner, host, other_side(lender),
							&verdicts)))
					continue;
				vec_push(&memory->moved_locals,
					 (struct moved_local){ { old->number, new->number },
							       owner,
							       .is_borrowed = host,
							       .lender = lender });
				map_put(&memory->moved_at, old->number, memory->moved_locals.nr);
				map_put(&memory->moved_at, new->number, memory->moved_locals.nr);
				old->local = new->local = NULL;
			}
		}
	}
	map_release(&verdicts);
}

void moved_locals_find(struct memory *memory)
{
	const struct program *program = memory->program;
	uint32_t *nr_uses = count_uses(memory);

	bits_each(id, memory->roots->live, bits_words(program->entities.nr)) {
		const struct entity *entity = &program->entities.at[id];
		struct lister listers[] = { { memory, nr_uses, .side = OLD },
					    { memory, nr_uses, .side = NEW } };

		if (!entity_is_in_both(entity) || !match_code_differs(entity))
			continue;
		side_each(side)
			list_locals(&listers[side], id, 0);

		const enum side poorer =
			listers[OLD].locals.nr < listers[NEW].locals.nr ? OLD : NEW;

		if (listers[OLD].locals.nr != listers[NEW].locals.nr) {
			/* Temporaries pair in order, and those of the call come last. */
			listers[poorer].locals.nr = 0;
			list_hosts(&listers[poorer], id);
			list_locals(&listers[poorer], id, 0);
		}
		pair(memory, id, listers);
		side_each(side)
			vec_release(&listers[side].locals);
	}
	free(nr_uses);
}
