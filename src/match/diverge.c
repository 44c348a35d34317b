#include "match/diverge.h"

#include "program/declarations.h"
#include "util/str.h"

struct stepper {
	const struct program *program;
	const struct entity *entity;
	bool *const *skipped;
	divergence_vec *out;
	divergence_vec pending;
	bool *is_done; /* by new instruction */
	const struct cfg *cfg[NR_SIDES];
};

static bool is_skipped(const struct stepper *stepper, enum side side, uint32_t instr)
{
	return stepper->skipped[side] && stepper->skipped[side][instr];
}

static bool is_stepped_over(const struct stepper *stepper, enum side side, uint32_t instr)
{
	const enum ir_op op = stepper->entity->body[side].fn->instrs[instr].op;

	return op == IR_JUMP || op == IR_END || (op != IR_RET && is_skipped(stepper, side, instr));
}

static uint32_t nr_successors(const struct stepper *stepper, enum side side, uint32_t instr)
{
	const struct ir_func *fn = stepper->entity->body[side].fn;
	const uint32_t block = stepper->cfg[side]->block_of[instr];

	return instr == ir_terminator(fn, block) ? fn->blocks[block].nr_edges : 1;
}

static uint32_t successor(const struct stepper *stepper, enum side side, uint32_t instr, uint32_t n)
{
	const struct ir_func *fn = stepper->entity->body[side].fn;
	const uint32_t block = stepper->cfg[side]->block_of[instr];

	return instr == ir_terminator(fn, block) ? fn->blocks[ir_successor(fn, block, n)].first
						 : instr + 1;
}

/* The next instruction from "start" on that is not stepped over; "start" unless it is unique. */
static uint32_t next_significant(const struct stepper *stepper, enum side side, uint32_t start)
{
	if (!is_stepped_over(stepper, side, start))
		return start;

	id_vec seen = { 0 };
	uint32_t found = start, nr_found = 0;

	vec_push(&seen, start);
	for (uint32_t i = 0; i < seen.nr; i++) {
		const uint32_t at = seen.at[i];

		if (!is_stepped_over(stepper, side, at)) {
			found = at;
			nr_found++;
			continue;
		}
		for (uint32_t n = 0; n < nr_successors(stepper, side, at); n++)
			id_vec_add(&seen, successor(stepper, side, at, n));
	}
	vec_release(&seen);
	return nr_found == 1 ? found : start;
}

static bool do_the_same(const struct stepper *stepper, uint32_t old, uint32_t new)
{
	const struct body *bodies = stepper->entity->body;
	const uint32_t *partner = stepper->entity->pairing->side[NEW].partner;
	const struct ir_instr *a = &bodies[OLD].fn->instrs[old], *b = &bodies[NEW].fn->instrs[new];

	/* The end of a body is no statement, and so has no partner. */
	if (a->op == IR_RET && b->op == IR_RET && a->a == IR_NONE && b->a == IR_NONE)
		return true;
	if (partner[new] != old || a->nr_args != b->nr_args ||
	    match_moved_record(stepper->program, &bodies[NEW], b))
		return false;
	for (uint32_t n = 0; n < ir_nr_operands(a); n++) {
		const uint32_t x = ir_operand(bodies[OLD].fn, a, n);
		const uint32_t y = ir_operand(bodies[NEW].fn, b, n);

		if (x == IR_NONE || y == IR_NONE
			    ? x != y
			    : partner[y] != x &&
				      !(is_skipped(stepper, OLD, x) && is_skipped(stepper, NEW, y)))
			return false;
	}
	return true;
}

static void step(struct stepper *stepper, struct divergence at)
{
	side_each(side)
		at.next[side] = next_significant(stepper, side, at.next[side]);

	const uint32_t old = at.next[OLD], new = at.next[NEW];

	if (!do_the_same(stepper, old, new)) {
		vec_push(stepper->out, at);
		return;
	}
	for (uint32_t n = 0; !stepper->is_done[new] && n < nr_successors(stepper, NEW, new); n++)
		vec_push(&stepper->pending,
			 (struct divergence){ { old, new },
					      { successor(stepper, OLD, old, n),
						successor(stepper, NEW, new, n) } });
	stepper->is_done[new] = true;
}

static bool start_alike(const struct entity *entity)
{
	if (!match_same_signature(entity) || !match_same_declaration(entity))
		return false;
	for (uint32_t i = 0; i < entity->body[NEW].fn->nr_params; i++)
		if (match_param(entity, NEW, i) != i)
			return false;
	return true;
}

static void walk_in_step(struct differences *differences, uint32_t id)
{
	struct entity *entity = &differences->program.entities.at[id];
	const struct divergence entry = { { IR_NONE, IR_NONE }, { 0, 0 } };
	struct stepper stepper = { &differences->program, entity, differences->skipped[id],
				   .out = &differences->divergences[id] };

	if (!start_alike(entity)) {
		vec_push(stepper.out, entry);
		return;
	}
	side_each(side)
		stepper.cfg[side] = body_cfg(&differences->program, &entity->body[side]);
	stepper.is_done = xcalloc(entity->body[NEW].fn->nr_instrs, sizeof(bool));
	vec_push(&stepper.pending, entry);
	while (stepper.pending.nr)
		step(&stepper, vec_pop(&stepper.pending));
	vec_release(&stepper.pending);
	free(stepper.is_done);
}

void differences_link(struct differences *out, const struct sources *sources,
		      const struct change *change, const struct config *config)
{
	struct program *program = &out->program;

	*out = (struct differences){ 0 };
	program_collect(program, sources, change, config);
	match_program(program, false, &(str_vec){ 0 });
	ARENA_NEW(&program->arena, out->divergences, program->entities.nr);
	ARENA_NEW(&program->arena, out->is_altered, program->entities.nr);
	ARENA_NEW(&program->arena, out->skipped, program->entities.nr);
}

static void compare_entity(struct differences *differences, uint32_t id, bool is_proved)
{
	struct program *program = &differences->program;
	const struct entity *entity = &program->entities.at[id];

	vec_each(choice, &entity->choices)
		differences->is_altered[id] |= entity_is_defined(&program->entities.at[*choice]) &&
					       !entity_is_in_both(&program->entities.at[*choice]);
	if (!entity->pairing)
		return;
	if (entity_is_in_both(entity) && !is_proved)
		walk_in_step(differences, id);
	if (entity->kind != ENTITY_OBJECT)
		return;
	if (differences->divergences[id].nr || (entity->is_ambiguous && !entity_is_in_both(entity)))
		differences->is_altered[id] = differences->is_altered[entity->storage] = true;
	vec_release(&differences->divergences[id]);
}

static bool is_global_change(const struct entity *entity)
{
	if (!entity->pairing)
		return false;
	if (entity->pairing->is_reordered)
		return true;
	if (entity_is_in_both(entity))
		return !match_same_declaration(entity) &&
		       entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT);
	return entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR);
}

static void find_global_change(struct differences *differences)
{
	struct program *program = &differences->program;

	vec_each(entity, &program->entities)
		if (is_global_change(entity))
			differences->global_change = arena_printf(
				&program->arena, "'%s' changed, and is used without being named",
				entity->name);
	vec_each(source, &program->sources->list)
		if (source_assembly_differs(source))
			differences->global_change = "assembly changed";
}

void differences_find(struct differences *differences, const bool *is_proved)
{
	for (uint32_t id = 0; id < differences->program.entities.nr; id++)
		compare_entity(differences, id, is_proved[id]);
	find_global_change(differences);
}

void differences_release(struct differences *differences)
{
	for (uint32_t id = 0; id < differences->program.entities.nr; id++)
		vec_release(&differences->divergences[id]);
	program_release(&differences->program);
}

const struct ir_stmt *statement_of(const struct body *body, uint32_t instr)
{
	if (instr == IR_NONE || body->fn->instrs[instr].stmt == IR_NONE)
		return NULL;
	return &body->fn->stmts[body->fn->instrs[instr].stmt];
}

const char *place_of(struct arena *arena, const struct body *body, uint32_t instr)
{
	const struct ir_stmt *stmt = statement_of(body, instr);

	return arena_printf(arena, "%s:%u", ir_path(body->unit, stmt ? stmt->file : body->fn->file),
			    stmt ? stmt->line : body->fn->line);
}
