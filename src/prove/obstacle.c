#include "prove/obstacle.h"

#include "match/match.h"

static const char *callee_at(const struct product *product, const struct point *at)
{
	const struct ir_instr *instr = point_instr(product, *at);
	const uint32_t id =
		instr->op == IR_CALL ? body_global(point_body(product, *at), instr->a) : 0;

	return id ? product->entities[id].name : NULL;
}

static struct obstacle_line line_at(const struct product *product, struct point at)
{
	const struct body *body = point_body(product, at);

	while (at.instr + 1 < body->fn->nr_instrs && point_instr(product, at)->stmt == IR_NONE)
		at.instr++;
	if (point_instr(product, at)->stmt == IR_NONE)
		return (struct obstacle_line){ body_path(body), body->fn->end_line };

	const struct ir_stmt *stmt = &body->fn->stmts[point_instr(product, at)->stmt];

	return (struct obstacle_line){ ir_path(body->unit, stmt->file), stmt->line };
}

void obstacle_note(struct product *product, enum obstacle_kind kind, const struct point *old,
		   const struct point *new)
{
	const struct point *const points[] = { old, new };

	if (product->obstacle.kind)
		return;
	product->obstacle.kind = kind;
	product->obstacle.has_met_limit = product->decider.has_met_limit;
	side_each(side) {
		if (!points[side])
			continue;
		product->obstacle.at[side] = line_at(product, *points[side]);
		if (kind <= OBSTACLE_ORDER)
			product->obstacle.callee = callee_at(product, points[side]);
	}
}

void obstacle_note_unpaired_call(struct product *product, const struct event *event, enum side side)
{
	const char *callee = callee_at(product, &event->at);
	const struct point *like = NULL;

	vec_each(old, &product->events)
		if (!like && side == NEW && old->kind == EVENT_CALL &&
		    old->unpaired != TERM_FALSE && callee && callee == callee_at(product, &old->at))
			like = &old->at;
	obstacle_note(product, OBSTACLE_UNPAIRED_CALL, side == OLD ? &event->at : like,
		      side == NEW ? &event->at : NULL);
}

void obstacle_note_unpaired_loop(struct product *product, struct point at)
{
	const struct point *like = NULL;

	vec_each(old, &product->events)
		if (!like && old->kind == EVENT_LOOP && old->nest == product->nest &&
		    old->unpaired != TERM_FALSE)
			like = &old->at;
	obstacle_note(product, OBSTACLE_LOOP, like, &at);
}

/* The first edited write or test whose value the other version lacks; else the first edited one. */
static const struct point *first_unmatched(const struct product *product, enum side side)
{
	const struct point *first = NULL, *found = NULL;
	struct map others = { 0 };

	vec_each(seen, &product->observations[other_side(side)])
		if (seen->is_write)
			map_put(&others, seen->value, 1);
	vec_each(seen, &product->observations[side]) {
		if (found || !seen->is_write || !point_is_edited(product, seen->at))
			continue;
		first = first ? first : &seen->at;
		if (!map_get(&others, seen->value))
			found = &seen->at;
	}
	map_release(&others);
	return found ? found : first;
}

void obstacle_note_value(struct product *product)
{
	if (product->obstacle.kind)
		return;

	const struct point *old = first_unmatched(product, OLD),
			   *new = first_unmatched(product, NEW);

	if (old || new)
		obstacle_note(product, OBSTACLE_VALUE, old, new);
}
