/*
 * A forward thin slice from the outputs of one difference, as a best-first search over facts (see
 * search.h). Each rule adds a cost from costs.h, and a fact that exceeds COST_SEARCH_LIMIT is
 * dropped.
 *
 * Forward, in uses.c:
 * - A value is followed through conversions, registers, arguments and results. A statement that
 *   uses it is a receiver.
 * - A value that is computed from it is followed only into a named variable, and to that variable's
 *   first use. Control dependence is not followed.
 * - A store adds one to the fact's depth and goes backward from the address. A load takes one off.
 * - A result returns to the call by which the search came in, or else to every caller.
 *
 * Backward, in aliases.c:
 * - An address is traced to where it came from: a local, a register, a parameter, a result or a
 *   load. Its copies are followed forward from their uses after the write.
 * - A field or a global goes forward from each read of the same key, whatever the object.
 *
 * Skipped, in skips.c:
 * - For a call that may run in one version only, all that the callee writes differs.
 *
 * A path ends at a statement that the sound analysis has cleared, and at a use in the edited
 * function, which slice.c covers.
 */
#include "direct/search.h"

#include "direct/costs.h"
#include "direct/effects.h"
#include "direct/names.h"
#include "util/hash.h"

enum {
	MAX_DEPTH = 2,
	MAX_FACTS = 30000,
};

bool search_is_new(struct search *search, uint64_t key)
{
	if (map_get(&search->seen, key))
		return false;
	map_put(&search->seen, key, 1);
	return true;
}

uint64_t fact_key(const struct fact *fact)
{
	const uint64_t value =
		hash_pair((uintptr_t)fact->procedure, map_key(fact->instr, fact->field));
	const uint64_t call =
		fact->frame ? hash_pair((uintptr_t)fact->frame->caller, fact->frame->call) : 0;

	return hash_mix(hash_mix(value, call),
			map_key(2 * fact->direction + fact->is_derived, fact->depth));
}

void search_offer(struct search *search, struct fact fact, enum direction direction, uint32_t instr,
		  uint32_t cost)
{
	fact.direction = direction;
	fact.instr = instr;
	fact.cost += cost;
	if (fact.cost > COST_SEARCH_LIMIT || fact.depth > MAX_DEPTH ||
	    map_get(&search->seen, fact_key(&fact)))
		return;
	heap_push(&search->queue, fact.cost, search->facts.nr);
	vec_push(&search->facts, fact);
}

struct fact fact_moved(const struct search *search, struct fact fact,
		       const struct procedure *procedure, const struct frame *frame)
{
	fact.cost += procedure->is_auxiliary && !fact.procedure->is_auxiliary ? COST_AUXILIARY : 0;

	/* Do not follow a test's own values into the code under test. */
	if (fact.procedure->is_auxiliary && !procedure->is_auxiliary &&
	    (!fact.depth || search->finder->edit->is_auxiliary))
		fact.cost += COST_SEARCH_LIMIT;
	fact.procedure = procedure;
	fact.frame = frame;
	return fact;
}

struct fact fact_entered(struct search *search, struct fact fact, uint32_t call, uint32_t callee)
{
	const struct frame frame = { fact.procedure, call, fact.frame };

	return fact_moved(search, fact, xref_procedure(search->xref, callee, NEW),
			  arena_copy(&search->arena, &frame, 1, sizeof(frame)));
}

struct fact fact_plus_cost(struct fact fact, uint32_t cost)
{
	fact.cost += cost;
	return fact;
}

struct fact fact_with_link(struct fact fact, enum step_link link, const char *subject)
{
	fact.link = link;
	fact.subject = subject;
	return fact;
}

struct fact fact_with_memory_link(struct fact fact, uint32_t address)
{
	const char *name = memory_word(fact.procedure->arena, fact.procedure->body, address);

	return *name ? fact_with_link(fact, LINK_VALUE, name) : fact;
}

bool search_receive(struct search *search, struct fact *fact, uint32_t instr)
{
	const struct procedure *procedure = fact->procedure;
	const uint32_t stmt = procedure_at(procedure, instr)->stmt;
	const struct step *cause = fact->cause;

	/* The slice covers the edited function. Uses in a skipped callee are knock-on. */
	if (procedure->entity == search->finder->entity ||
	    map_get(&search->skipped, procedure->entity))
		return false;
	fact->cause = procedure_step(procedure, instr, fact->cause, fact->link, fact->subject);

	const uint32_t nr_before = map_get(&search->nr_in_function, procedure->entity);
	const enum reception reception =
		finder_receive(search->finder, procedure, instr, KIND_VALUE, fact->cause,
			       fact->cost + log_cost(COST_SAME_FUNCTION, nr_before + 1));

	if (fact->cause != cause && fact->is_matched_by_key)
		fact->cost += COST_ONWARD;
	if (search_is_new(search, hash_pair(map_key(procedure->entity, stmt), 0))) {
		map_put(&search->nr_in_function, procedure->entity, nr_before + 1);
		search->tally.nr_noted += reception == RECEPTION_NOTED;
		search->tally.nr_cleared += reception == RECEPTION_CLEARED;
	}
	return reception != RECEPTION_CLEARED;
}

static void start(struct search *search, const struct output *output)
{
	const struct fact fact = { .procedure = output->procedure,
				   .cost = output->cost,
				   .cause = output->step,
				   .link = LINK_VALUE,
				   .subject = "" };
	const enum ir_op op = procedure_at(output->procedure, output->instr)->op;

	if (output->address != IR_NONE) {
		if (!write_is_freed(search->xref, output->procedure, output->instr,
				    output->address))
			search_write(search, fact, output->instr, output->address, 0);
	} else if (output->arg != IR_NONE)
		search_argument(search, fact, output->instr, output->arg);
	else if (op == IR_RET)
		search_result(search, fact);
	else if (op == IR_CALL && output->difference.kind == DIFFERENCE_CALL)
		search_offer(search, fact, SKIPPED, output->instr, COST_SKIPPED);
}

struct tally search_receivers(struct finder *finder, const struct output *outputs, uint32_t nr)
{
	struct search search = { .finder = finder, .xref = &finder->xref };

	for (uint32_t i = 0; i < nr; i++)
		start(&search, &outputs[i]);
	while (search.queue.nr && search.facts.nr < MIN(MAX_FACTS, finder->work_left)) {
		const struct fact fact = search.facts.at[heap_pop(&search.queue).id];

		if (!search_is_new(&search, fact_key(&fact)))
			continue;
		if (fact.direction == FORWARD)
			search_forward(&search, fact);
		else if (fact.direction == BACKWARD)
			search_backward(&search, fact);
		else
			search_skipped(&search, fact);
	}
	finder->work_left -= MIN(finder->work_left, search.facts.nr);
	vec_release(&search.facts);
	vec_release(&search.queue);
	map_release(&search.seen);
	map_release(&search.skipped);
	map_release(&search.nr_in_function);
	arena_release(&search.arena);
	return search.tally;
}
