/*
 * Finds edited operands whose order of evaluation C leaves open. Where both versions have the same
 * expression, the compiler is assumed to choose the same order for both. For any other, either
 * order is possible. impact/order.c then drops those where the order cannot matter.
 */
#include "match/internal.h"
#include "util/hash.h"
#include "util/map.h"

/* Which operation takes the value, and as which of its operands. */
static uint64_t key_of_use(const struct ir_func *fn, uint32_t value)
{
	for (uint32_t i = value + 1;
	     i < fn->nr_instrs && fn->instrs[i].stmt == fn->instrs[value].stmt; i++)
		for (uint32_t n = 0; n < ir_nr_operands(&fn->instrs[i]); n++)
			if (ir_operand(fn, &fn->instrs[i], n) == value)
				return map_key(fn->instrs[i].op, n);
	return 0;
}

static uint64_t key_of(const struct program *program, const struct body *body, uint32_t index)
{
	const struct ir_unordered *pair = &body->fn->unordered[index];
	uint64_t key = hash_mix(key_of_use(body->fn, pair->end - 1), pair->middle - pair->first);

	for (uint32_t i = pair->first; i < pair->end; i++)
		key = hash_mix(key, instr_shape(program, body, i));
	return key;
}

static void count_pairs(struct map *counts, const struct program *program, const struct body *body)
{
	for (uint32_t i = 0; body->fn && i < body->fn->nr_unordered; i++) {
		const uint64_t key = key_of(program, body, i);

		map_put(counts, key, map_get(counts, key) + 1);
	}
}

void find_open_orders(struct program *program)
{
	struct map counts[NR_SIDES] = { 0 };

	vec_each(entity, &program->entities)
		for (enum side side = OLD; match_code_differs(entity) && side < NR_SIDES; side++)
			count_pairs(&counts[side], program, &entity->body[side]);
	vec_each(entity, &program->entities) {
		for (enum side side = OLD; match_code_differs(entity) && side < NR_SIDES; side++) {
			const struct body *body = &entity->body[side];

			for (uint32_t i = 0; body->fn && i < body->fn->nr_unordered; i++) {
				const uint64_t key = key_of(program, body, i);

				entity->pairing->side[side].is_open_order[i] =
					map_get(&counts[side], key) >
					map_get(&counts[other_side(side)], key);
			}
		}
	}
	side_each(side)
		map_release(&counts[side]);
}

bool match_rests_on_order(const struct entity *entity, enum side side, uint32_t stmt)
{
	const struct ir_func *fn = entity->pairing ? entity->body[side].fn : NULL;

	for (uint32_t i = 0; fn && i < fn->nr_unordered; i++)
		if (entity->pairing->side[side].is_open_order[i] &&
		    (stmt == IR_NONE || fn->instrs[fn->unordered[i].middle].stmt == stmt))
			return true;
	return false;
}
