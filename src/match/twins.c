/* Pairs the statements that git's diff leaves on the same unchanged line. */
#include "match/internal.h"

#include "util/hash.h"

struct placed {
	uint64_t place; /* the unit, file and line, as in the new version */
	enum side side;
	struct twin who;
};

uint32_t match_unchanged_line(const struct program *program, const struct body *body,
			      enum side side, uint32_t stmt, enum side as)
{
	const struct ir_stmt *span = &body->fn->stmts[stmt];
	const struct file_change *file =
		change_find(program->change, side, ir_path(body->unit, span->file));

	if (span->flags & IR_HIDDEN || (file && !file->path[other_side(side)]))
		return 0;
	for (uint32_t line = span->line; line <= span->end_line; line++) {
		const uint32_t there = change_map_line(file, side, line);

		if (there)
			return as == side ? line : there;
	}
	return 0;
}

static uint64_t place_of(const struct program *program, const struct body *body, enum side side,
			 uint32_t stmt)
{
	const uint32_t line = match_unchanged_line(program, body, side, stmt, NEW);
	const char *path = ir_path(body->unit, body->fn->stmts[stmt].file);
	const struct file_change *file = change_find(program->change, side, path);

	if (!line)
		return 0;
	return hash_mix(hash_mix(hash_string(file ? file->path[NEW] : path), line), body->source);
}

static int compare_placed(const void *left, const void *right)
{
	const struct placed *a = left, *b = right;

	if (a->place != b->place)
		return a->place < b->place ? -1 : 1;
	if (a->side != b->side)
		return a->side == OLD ? -1 : 1;
	if (a->who.entity != b->who.entity)
		return a->who.entity < b->who.entity ? -1 : 1;
	return (a->who.stmt > b->who.stmt) - (a->who.stmt < b->who.stmt);
}

static void set_twin(struct program *program, const struct placed *of, const struct placed *twin)
{
	program->entities.at[of->who.entity].pairing->side[of->side].twins[of->who.stmt] =
		twin->who;
}

void find_twins(struct program *program)
{
	VEC(struct placed) all = { 0 };

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		side_each(side) {
			const struct body *body = &entity->body[side];

			for (uint32_t s = 0; entity->pairing && body->fn && s < body->fn->nr_stmts;
			     s++) {
				const uint64_t place = place_of(program, body, side, s);

				if (place)
					vec_push(&all, (struct placed){ place, side, { id, s } });
			}
		}
	}
	vec_sort(&all, compare_placed);

	/* Where a line has more statements on one side, such as from a macro, none has a twin. */
	for (uint32_t first = 0, end = 0; first < all.nr; first = end) {
		uint32_t nr_old = 0;

		for (; end < all.nr && all.at[end].place == all.at[first].place; end++)
			nr_old += all.at[end].side == OLD;
		for (uint32_t i = first; 2 * nr_old == end - first && i < first + nr_old; i++) {
			set_twin(program, &all.at[i], &all.at[i + nr_old]);
			set_twin(program, &all.at[i + nr_old], &all.at[i]);
		}
	}
	vec_release(&all);
}
