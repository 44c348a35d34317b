/*
 * Dijkstra's algorithm over segments. A segment is straight-line code that begins a block or
 * follows a call, and ends at the next call or terminator.
 */
#include "direct/schedule.h"

#include "direct/costs.h"
#include "util/heap.h"

enum {
	MAX_SEGMENTS = 12000
};

struct segment {
	struct site start;
	bool is_nested; /* inside a callee, so its return goes to no caller */
};

struct walk {
	struct schedule *schedule;
	struct xref *xref;
	VEC(struct segment) segments;
	heap queue;
	struct map seen;
};

static uint64_t key_of(struct segment segment)
{
	return map_key(segment.start.entity << 1 | segment.is_nested, segment.start.instr);
}

static void reach(struct walk *walk, struct site site, bool is_nested, uint32_t delay)
{
	const struct segment segment = { site, is_nested };

	if (map_get(&walk->seen, key_of(segment)))
		return;
	heap_push(&walk->queue, delay, walk->segments.nr);
	vec_push(&walk->segments, segment);
}

static void enter_callees(struct walk *walk, const struct procedure *procedure, uint32_t call,
			  uint32_t delay, bool *returns)
{
	id_vec targets = xref_targets(walk->xref, procedure->body, call);

	*returns = !targets.nr;
	vec_each(id, &targets) {
		*returns |= !(walk->xref->program->entities.at[*id].flags & IR_NORETURN);
		if (xref_is_indexed(walk->xref, *id))
			reach(walk, (struct site){ *id, 0 }, true,
			      delay + DELAY_INTO_CALL + log_cost(COST_FAN_OUT, targets.nr));
	}
	vec_release(&targets);
}

static void return_to_callers(struct walk *walk, uint32_t id, uint32_t delay)
{
	const site_vec *callers = &walk->xref->callers[id];
	uint32_t nr[2] = { 0 };

	vec_each(site, callers)
		nr[xref_procedure(walk->xref, site->entity, NEW)->is_auxiliary]++;
	vec_each(site, callers) {
		const bool is_auxiliary =
			xref_procedure(walk->xref, site->entity, NEW)->is_auxiliary;

		reach(walk, (struct site){ site->entity, site->instr + 1 }, false,
		      delay + log_cost(COST_FAN_OUT, is_auxiliary ? callers->nr : nr[0]));
	}
}

static void leave_block(struct walk *walk, const struct procedure *procedure, uint32_t block,
			bool is_nested, uint32_t delay)
{
	const struct ir_block *blocks = procedure->fn->blocks;
	const uint32_t join = procedure->cfg->post_dominator[block];

	graph_each(next, &procedure->cfg->successors, block)
		reach(walk, (struct site){ procedure->entity, blocks[*next].first }, is_nested,
		      delay + log_cost(DELAY_BRANCH, blocks[block].nr_edges));
	if (join < procedure->fn->nr_blocks)
		reach(walk, (struct site){ procedure->entity, blocks[join].first }, is_nested,
		      delay + DELAY_JOIN);
}

static uint32_t delay_between(const struct ir_func *fn, uint32_t from, uint32_t to)
{
	uint32_t delay = 0;

	for (uint32_t i = from; i < to; i++)
		delay += fn->instrs[i].stmt != fn->instrs[i + 1].stmt ? DELAY_STATEMENT : 0;
	return delay;
}

static void run_segment(struct walk *walk, struct segment segment, uint32_t delay)
{
	const struct procedure *procedure = xref_procedure(walk->xref, segment.start.entity, NEW);
	const uint32_t block = procedure->cfg->block_of[segment.start.instr];
	uint32_t end = segment.start.instr;
	bool returns = false;

	while (end < ir_terminator(procedure->fn, block) &&
	       procedure_at(procedure, end)->op != IR_CALL)
		end++;
	delay += delay_between(procedure->fn, segment.start.instr, end);
	if (procedure_at(procedure, end)->op == IR_CALL)
		enter_callees(walk, procedure, end, delay, &returns);
	else if (procedure_at(procedure, end)->op != IR_RET)
		leave_block(walk, procedure, block, segment.is_nested, delay);
	else if (!segment.is_nested)
		return_to_callers(walk, procedure->entity, delay);
	if (returns)
		reach(walk, (struct site){ procedure->entity, end + 1 }, segment.is_nested,
		      delay + DELAY_OVER_CALL);
}

void schedule_walk(struct schedule *schedule, struct xref *xref, uint32_t entity,
		   const id_vec *starts)
{
	struct walk walk = { .schedule = schedule, .xref = xref };

	*schedule = (struct schedule){ .xref = xref };
	vec_each(instr, starts)
		reach(&walk, (struct site){ entity, *instr }, false, 0);
	while (walk.queue.nr && walk.seen.nr < MAX_SEGMENTS) {
		const struct heap_entry next = heap_pop(&walk.queue);
		const struct segment segment = walk.segments.at[next.id];
		const uint64_t start = map_key(segment.start.entity, segment.start.instr);

		if (map_get(&walk.seen, key_of(segment)))
			continue;
		map_put(&walk.seen, key_of(segment), 1);
		if (!map_get(&schedule->delays, start))
			map_put(&schedule->delays, start, (uint32_t)next.cost + 1);
		run_segment(&walk, segment, (uint32_t)next.cost);
	}
	vec_release(&walk.segments);
	vec_release(&walk.queue);
	map_release(&walk.seen);
}

void schedule_release(struct schedule *schedule)
{
	map_release(&schedule->delays);
}

static bool ends_segment(enum ir_op op)
{
	return op == IR_CALL || op >= IR_JUMP;
}

uint32_t schedule_delay(const struct schedule *schedule, struct site site)
{
	const struct ir_func *fn = schedule->xref->program->entities.at[site.entity].body[NEW].fn;
	uint32_t start = site.instr;

	while (start && !ends_segment(fn->instrs[start - 1].op))
		start--;

	const uint32_t delay = map_get(&schedule->delays, map_key(site.entity, start));

	return delay ? delay - 1 + delay_between(fn, start, site.instr) : SCHEDULE_NEVER;
}
