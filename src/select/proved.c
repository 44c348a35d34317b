#include "select/proved.h"

/*
 * The proof result that applies to an entity, or NULL. None applies if the layout of a record
 * changed, since a test may inspect it.
 */
static const struct changed_function *find_function(const struct program *program,
						    const struct entity *entity,
						    const struct result *proofs)
{
	const struct changed_function *found = NULL;

	if (!proofs || entity->kind != ENTITY_FUNCTION || !entity->pairing ||
	    !entity_is_in_both(entity) || program->reshaped_records.items.nr ||
	    (proofs->gaps.nr && program->sources->list.at[entity->body[NEW].source].is_copy))
		return NULL;
	vec_each(function, &proofs->functions) {
		if (!equals(function->name, entity->name) ||
		    !equals(function->file, body_path(&entity->body[NEW])))
			continue;
		if (found &&
		    (found->status != STATUS_EQUIVALENT || function->status != STATUS_EQUIVALENT))
			return NULL;
		found = function;
	}
	return found;
}

const bool *find_proved(struct program *program, const struct result *proofs)
{
	bool *found = arena_array(&program->arena, program->entities.nr, sizeof(*found));

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct changed_function *function =
			find_function(program, &program->entities.at[id], proofs);

		found[id] = function && function->status == STATUS_EQUIVALENT;
	}
	return found;
}

const struct condition *const *find_conditions(struct program *program, const struct result *proofs)
{
	const struct condition **found =
		arena_array(&program->arena, program->entities.nr, sizeof(*found));

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct changed_function *function =
			find_function(program, &program->entities.at[id], proofs);

		found[id] = function ? &function->condition : NULL;
	}
	return found;
}
