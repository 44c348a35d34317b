/* After the proofs: looks for an input that tells the versions of each unproved function apart. */
#include "analysis/analysis.h"

#include "util/phase.h"
#include "witness/witness.h"

static id_vec list_unproved(const struct analysis *analysis)
{
	id_vec unproved = { 0 };

	for (uint32_t id = 0; id < analysis->program.entities.nr; id++) {
		const struct entity *entity = &analysis->program.entities.at[id];

		if (entity->kind == ENTITY_FUNCTION && entity_is_in_both(entity) &&
		    analysis->statuses[id] == STATUS_UNPROVED &&
		    !ir_is_renumbered(entity->body[NEW].fn) && analysis_is_changed(analysis, id))
			vec_push(&unproved, id);
	}
	return unproved;
}

void analysis_find_witnesses(struct analysis *analysis, struct arena *arena,
			     const struct budget *budget)
{
	id_vec unproved = list_unproved(analysis);

	if (!unproved.nr)
		return;
	phase_begin("witness");

	struct witness_finder *finder =
		witness_open(&analysis->program, &analysis->roots, unproved.nr,
			     analysis->is_direct_only, budget, arena);

	ARENA_NEW(&analysis->program.arena, analysis->witnesses, analysis->program.entities.nr);
	vec_each(id, &unproved) {
		analysis->witnesses[*id] =
			budget_spent(budget)
				? NULL
				: witness_find(finder, *id, &analysis->counterexamples);
		if (analysis->witnesses[*id])
			analysis->statuses[*id] = STATUS_DIFFERS;
	}
	witness_close(finder);
	vec_release(&unproved);
	phase_end();
}
