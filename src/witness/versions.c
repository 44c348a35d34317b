#include "witness/versions.h"

/*
 * Marks each object whose address the body uses for more than reading. Renumbered flags are left
 * out: no one value means the same in both versions.
 */
static void mark_written(uint64_t *written, const struct body *body)
{
	const struct ir_func *fn = body->fn;
	uint32_t *within = xcalloc(fn->nr_instrs, sizeof(*within));

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];
		const bool is_step = instr->op == IR_FIELD || instr->op == IR_INDEX;

		within[i] = is_step ? within[instr->a] : body_global(body, i);
		if (instr->op == IR_STORE && fn->stmts[instr->stmt].flags & IR_RENUMBERED)
			continue;
		for (uint32_t k = 0; k < ir_nr_operands(instr); k++) {
			const uint32_t value = ir_operand(fn, instr, k);
			const bool only_reads =
				is_step || instr->op == IR_LOAD || (k == 1 && instr->op == IR_COPY);

			if (value != IR_NONE && !only_reads &&
			    !(fn->flags & IR_INITIALISER &&
			      within[value] == body->entities[fn->symbol]))
				bits_add(written, within[value]);
		}
	}
	free(within);
}

static bool is_input(const struct entity *entity, bool is_written)
{
	if (entity->kind != ENTITY_OBJECT || !entity_is_defined(entity))
		return entity->kind == ENTITY_OBJECT;
	return is_written && entity_is_in_both(entity) && !(entity->flags & IR_READ_ONLY) &&
	       entity->body[OLD].symbol->size == entity->body[NEW].symbol->size &&
	       entity->body[OLD].symbol->type == entity->body[NEW].symbol->type;
}

struct versions versions_make(struct arena *arena, const struct program *program)
{
	const uint32_t nr = program->entities.nr;
	uint64_t *written = arena_array(arena, bits_words(nr), sizeof(*written));
	struct versions versions = { .program = program };

	vec_each(entity, &program->entities)
		if (entity->body[OLD].fn)
			mark_written(written, &entity->body[OLD]);
	side_each(side) {
		struct interp_global *globals = arena_array(arena, nr, sizeof(*globals));

		for (uint32_t i = 0; i < nr; i++) {
			const struct entity *entity = &program->entities.at[i];
			const struct body *body = &entity->body[side];

			globals[i] = (struct interp_global){
				.name = entity->name,
				.unit = body->unit,
				.fn = body->fn,
				.links = body->entities,
				.size = body->fn ? body->symbol->size : entity->size,
				.flags = body->fn ? body->symbol->flags : entity->flags,
				.is_input = is_input(entity, bits_has(written, i)),
			};
		}
		versions.image[side] = (struct interp_image){ globals, nr, program->target };
	}
	return versions;
}
