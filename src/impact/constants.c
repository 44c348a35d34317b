/*
 * Finds variables that have become const although they may be written. A compiler assumes that a
 * constant keeps its value, so this can change behaviour.
 */
#include "impact/context.h"
#include "match/match.h"

/* Whether any statement but its declaration may write the local. */
static bool is_local_written(struct memory *memory, uint32_t id, uint32_t local)
{
	const struct ir_func *fn = memory->program->entities.at[id].body[NEW].fn;
	const set_id own =
		memory->object_regions[memory->local_objects[memory->first_local[NEW][id] + local]];
	uint32_t declaring = IR_NONE;

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct ir_instr *instr = &fn->instrs[i];

		if (instr->op == IR_BEGIN && instr->ref == local)
			declaring = instr->stmt;
		if (declaring != IR_NONE && instr->stmt != declaring &&
		    set_meets(&memory->sets, own ? own : memory->unknown,
			      call_writes(memory, &memory_accesses(memory, id, NEW)[i])))
			return true;
	}
	return false;
}

bool writes_new_constant(struct memory *memory, uint32_t id)
{
	const struct entity *entity = &memory->program->entities.at[id];
	const struct ir_func *old = entity->body[OLD].fn, *new = entity->body[NEW].fn;

	if (!entity->pairing || !entity_is_in_both(entity))
		return false;
	if (entity->kind == ENTITY_OBJECT)
		return match_turns_constant(entity) &&
		       set_meets(&memory->sets, memory_regions_of(memory, entity), memory->written);
	for (uint32_t i = 0; i < new->nr_locals; i++) {
		const uint32_t was = entity->pairing->side[NEW].local_partner[i];

		if (new->locals[i].flags & IR_LOCAL_CONSTANT &&
		    (was == IR_NONE || !(old->locals[was].flags & IR_LOCAL_CONSTANT)) &&
		    is_local_written(memory, id, i))
			return true;
	}
	return false;
}
