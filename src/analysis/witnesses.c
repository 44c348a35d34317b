/* After the proofs: looks for an input that tells the versions of each unproved function apart. */
#include "analysis/study.h"

#include "util/phase.h"
#include "witness/witness.h"

static id_vec list_unproved(const struct study *study)
{
	id_vec unproved = { 0 };

	for (uint32_t id = 0; id < study->program.entities.nr; id++) {
		const struct entity *entity = &study->program.entities.at[id];

		if (entity->kind == ENTITY_FUNCTION && entity_is_in_both(entity) &&
		    study->statuses[id] == STATUS_UNPROVED && study_is_changed(study, id))
			vec_push(&unproved, id);
	}
	return unproved;
}

void study_find_witnesses(struct study *study, struct arena *arena, const struct budget *budget)
{
	id_vec unproved = list_unproved(study);

	if (!unproved.nr)
		return;
	phase_begin("witness");

	struct witness_finder *finder = witness_open(&study->program, &study->roots, unproved.nr,
						     study->is_direct_only, budget, arena);

	ARENA_NEW(&study->program.arena, study->witnesses, study->program.entities.nr);
	vec_each(id, &unproved) {
		study->witnesses[*id] =
			budget_spent(budget) ? NULL : witness_find(finder, *id, &study->suspects);
		if (study->witnesses[*id])
			study->statuses[*id] = STATUS_DIFFERS;
	}
	witness_close(finder);
	vec_release(&unproved);
	phase_end();
}
