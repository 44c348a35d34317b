#include "select/proved.h"

/* Only a proof for any caller will do, and a test may look at the layout of a record. */
static bool is_proved(const struct program *program, const struct entity *entity,
		      const struct result *proofs)
{
	bool is_listed = false;

	if (entity->kind != ENTITY_FUNCTION || program->moved_records.items.nr ||
	    (proofs->gaps.nr && program->sources->list.at[entity->body[NEW].source].is_copy))
		return false;
	vec_each(function, &proofs->functions) {
		if (!equals(function->name, entity->name) ||
		    !equals(function->file, body_path(&entity->body[NEW])))
			continue;
		if (function->status != STATUS_EQUIVALENT)
			return false;
		is_listed = true;
	}
	return is_listed;
}

const bool *find_proved(struct program *program, const struct result *proofs)
{
	bool *found = arena_array(&program->arena, program->entities.nr, sizeof(*found));

	for (uint32_t id = 0; proofs && id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		found[id] = entity->pairing && entity_is_in_both(entity) &&
			    is_proved(program, entity, proofs);
	}
	return found;
}
