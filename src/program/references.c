#include "program/references.h"

static void add_named(const struct body *body, uint32_t id, arc_vec *arcs)
{
	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++)
		if (body->fn->instrs[i].op == IR_GLOBAL)
			vec_push(arcs, (struct arc){ id, body_global(body, i) });
}

static void add_stand_ins(const struct entity *entity, uint32_t id, arc_vec *arcs)
{
	if (entity->storage != id)
		vec_push(arcs, (struct arc){ entity->storage, id });
	vec_each(choice, &entity->choices)
		vec_push(arcs, (struct arc){ id, *choice });
}

struct graph references_in(struct arena *arena, const struct program *program, enum side side)
{
	arc_vec arcs = { 0 };

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		add_stand_ins(&program->entities.at[id], id, &arcs);
		add_named(&program->entities.at[id].body[side], id, &arcs);
	}

	const struct graph graph = graph_make(arena, program->entities.nr, &arcs);

	vec_release(&arcs);
	return graph;
}

struct graph references_in_both(struct arena *arena, const struct program *program)
{
	struct arena scratch = { 0 };
	const struct graph old = references_in(&scratch, program, OLD),
			   new = references_in(&scratch, program, NEW);
	const struct graph both = graph_union(arena, &old, &new);

	arena_release(&scratch);
	return both;
}
