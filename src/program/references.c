#include "program/references.h"

static void add_references(const struct program *program, enum side side, arc_vec *arcs)
{
	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];
		const struct body *body = &entity->body[side];

		if (entity->storage != id)
			vec_push(arcs, (struct arc){ entity->storage, id });
		vec_each(choice, &entity->choices)
			vec_push(arcs, (struct arc){ id, *choice });
		for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++)
			if (body->fn->instrs[i].op == IR_GLOBAL)
				vec_push(arcs, (struct arc){ id, body_global(body, i) });
	}
}

static struct graph make_graph(struct arena *arena, const struct program *program, enum side first,
			       enum side last)
{
	arc_vec arcs = { 0 };

	for (enum side side = first; side <= last; side++)
		add_references(program, side, &arcs);

	const struct graph graph = graph_make(arena, program->entities.nr, &arcs);

	vec_release(&arcs);
	return graph;
}

struct graph references_in(struct arena *arena, const struct program *program, enum side side)
{
	return make_graph(arena, program, side, side);
}

struct graph references_in_both(struct arena *arena, const struct program *program)
{
	return make_graph(arena, program, OLD, NEW);
}
