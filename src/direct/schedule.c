/*
 * A stretch is the instructions from a start, a block's first or a call's next, to a call or
 * jump.
 */
#include "direct/schedule.h"

#include "direct/costs.h"
#include "util/heap.h"

enum {
	MAX_STRETCHES = 12000
};

struct stretch {
	struct site start;
	bool is_nested; /* the walk came in by a call, and has stepped over that call too */
};

struct walk {
	struct schedule *schedule;
	struct xref *xref;
	VEC(struct stretch) stretches;
	heap queue;
	struct map seen;
};

static uint64_t key_of(struct stretch stretch)
{
	return map_key(stretch.start.entity << 1 | stretch.is_nested, stretch.start.instr);
}

static void reach(struct walk *walk, struct site site, bool is_nested, uint32_t delay)
{
	const struct stretch stretch = { site, is_nested };

	if (map_get(&walk->seen, key_of(stretch)))
		return;
	heap_push(&walk->queue, delay, walk->stretches.nr);
	vec_push(&walk->stretches, stretch);
}

static void enter_callees(struct walk *walk, const struct routine *routine, uint32_t call,
			  uint32_t delay, bool *returns)
{
	id_vec targets = xref_targets(walk->xref, routine->body, call);

	*returns = !targets.nr;
	vec_each(id, &targets) {
		*returns |= !(walk->xref->program->entities.at[*id].flags & IR_NORETURN);
		if (xref_is_indexed(walk->xref, *id))
			reach(walk, (struct site){ *id, 0 }, true,
			      delay + DELAY_INTO_CALL + cost_of_crowd(COST_CROWD, targets.nr));
	}
	vec_release(&targets);
}

static void return_to_callers(struct walk *walk, uint32_t id, uint32_t delay)
{
	const site_vec *callers = &walk->xref->callers[id];
	uint32_t nr[2] = { 0 };

	vec_each(site, callers)
		nr[xref_routine(walk->xref, site->entity, NEW)->is_auxiliary]++;
	vec_each(site, callers) {
		const bool is_auxiliary = xref_routine(walk->xref, site->entity, NEW)->is_auxiliary;

		reach(walk, (struct site){ site->entity, site->instr + 1 }, false,
		      delay + cost_of_crowd(COST_CROWD, is_auxiliary ? callers->nr : nr[0]));
	}
}

static void leave_block(struct walk *walk, const struct routine *routine, uint32_t block,
			bool is_nested, uint32_t delay)
{
	const struct ir_block *blocks = routine->fn->blocks;
	const uint32_t join = routine->cfg->post_dominator[block];

	graph_each(next, &routine->cfg->successors, block)
		reach(walk, (struct site){ routine->entity, blocks[*next].first }, is_nested,
		      delay + cost_of_crowd(DELAY_BRANCH, blocks[block].nr_edges));
	if (join < routine->fn->nr_blocks)
		reach(walk, (struct site){ routine->entity, blocks[join].first }, is_nested,
		      delay + DELAY_JOIN);
}

static uint32_t delay_between(const struct ir_func *fn, uint32_t from, uint32_t to)
{
	uint32_t delay = 0;

	for (uint32_t i = from; i < to; i++)
		delay += fn->instrs[i].stmt != fn->instrs[i + 1].stmt ? DELAY_STATEMENT : 0;
	return delay;
}

static void run_stretch(struct walk *walk, struct stretch stretch, uint32_t delay)
{
	const struct routine *routine = xref_routine(walk->xref, stretch.start.entity, NEW);
	const uint32_t block = routine->cfg->block_of[stretch.start.instr];
	uint32_t end = stretch.start.instr;
	bool returns = false;

	while (end < ir_terminator(routine->fn, block) && routine_at(routine, end)->op != IR_CALL)
		end++;
	delay += delay_between(routine->fn, stretch.start.instr, end);
	if (routine_at(routine, end)->op == IR_CALL)
		enter_callees(walk, routine, end, delay, &returns);
	else if (routine_at(routine, end)->op != IR_RET)
		leave_block(walk, routine, block, stretch.is_nested, delay);
	else if (!stretch.is_nested)
		return_to_callers(walk, routine->entity, delay);
	if (returns)
		reach(walk, (struct site){ routine->entity, end + 1 }, stretch.is_nested,
		      delay + DELAY_OVER_CALL);
}

void schedule_walk(struct schedule *schedule, struct xref *xref, uint32_t entity,
		   const id_vec *starts)
{
	struct walk walk = { .schedule = schedule, .xref = xref };

	*schedule = (struct schedule){ .xref = xref };
	vec_each(instr, starts)
		reach(&walk, (struct site){ entity, *instr }, false, 0);
	while (walk.queue.nr && walk.seen.nr < MAX_STRETCHES) {
		const struct heap_entry next = heap_pop(&walk.queue);
		const struct stretch stretch = walk.stretches.at[next.id];
		const uint64_t place = map_key(stretch.start.entity, stretch.start.instr);

		if (map_get(&walk.seen, key_of(stretch)))
			continue;
		map_put(&walk.seen, key_of(stretch), 1);
		if (!map_get(&schedule->delays, place))
			map_put(&schedule->delays, place, (uint32_t)next.cost + 1);
		run_stretch(&walk, stretch, (uint32_t)next.cost);
	}
	vec_release(&walk.stretches);
	vec_release(&walk.queue);
	map_release(&walk.seen);
}

void schedule_release(struct schedule *schedule)
{
	map_release(&schedule->delays);
}

static bool ends_stretch(enum ir_op op)
{
	return op == IR_CALL || op >= IR_JUMP;
}

uint32_t schedule_delay(const struct schedule *schedule, struct site site)
{
	const struct ir_func *fn = schedule->xref->program->entities.at[site.entity].body[NEW].fn;
	uint32_t start = site.instr;

	while (start && !ends_stretch(fn->instrs[start - 1].op))
		start--;

	const uint32_t delay = map_get(&schedule->delays, map_key(site.entity, start));

	return delay ? delay - 1 + delay_between(fn, start, site.instr) : SCHEDULE_NEVER;
}
