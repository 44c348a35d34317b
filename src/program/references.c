#include "program/references.h"

static void add_named(const struct body *body, uint32_t id, arc_vec *arcs)
{
	for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++)
		if (body->fn->instrs[i].op == IR_GLOBAL)
			vec_push(arcs, (struct arc){ id, body_global(body, i) });
}

/* Each body is read for both versions at once, while it is still in the processor's cache. */
void references_by_side(struct graph *graphs, struct arena *arena, const struct program *program)
{
	arc_vec arcs[NR_SIDES] = { 0 };

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		side_each(side) {
			if (entity->storage != id)
				vec_push(&arcs[side], (struct arc){ entity->storage, id });
			vec_each(choice, &entity->choices)
				vec_push(&arcs[side], (struct arc){ id, *choice });
			add_named(&entity->body[side], id, &arcs[side]);
		}
	}
	side_each(side) {
		graphs[side] = graph_make(arena, program->entities.nr, &arcs[side]);
		vec_release(&arcs[side]);
	}
}

struct graph references_in_both(struct arena *arena, const struct program *program)
{
	struct arena scratch = { 0 };
	struct graph graphs[NR_SIDES];

	references_by_side(graphs, &scratch, program);

	const struct graph both = graph_union(arena, &graphs[OLD], &graphs[NEW]);

	arena_release(&scratch);
	return both;
}
