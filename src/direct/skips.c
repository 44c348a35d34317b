/* From a call that only one version makes to what the callee writes. Its body is no receiver. */
#include "direct/search.h"

#include "direct/costs.h"
#include "direct/effects.h"

static void skip_write(struct search *search, struct fact fact, uint32_t write, uint32_t address)
{
	if (routine_own_memory(fact.routine, address) != IR_NONE)
		return;
	fact.cause = routine_step(fact.routine, write, fact.cause, fact.link, fact.subject);
	search_write(search, fact, write, address, 0);
}

static bool leaves_trace(struct search *search, const struct routine *routine, uint32_t i)
{
	const struct ir_instr *instr = routine_at(routine, i);

	if (is_write(instr->op))
		return routine_own_memory(routine, instr->a) == IR_NONE &&
		       !write_is_freed(search->xref, routine, i, instr->a);
	return instr->op == IR_CALL && !call_is_pure(search->xref, routine, i);
}

static void skip_body(struct search *search, struct fact fact)
{
	id_vec traces = { 0 };

	map_put(&search->skipped, fact.routine->entity, 1);
	for (uint32_t i = 0; i < fact.routine->fn->nr_instrs; i++)
		if (leaves_trace(search, fact.routine, i))
			vec_push(&traces, i);
	fact.cost += cost_of_crowd(COST_CROWD, traces.nr);
	vec_each(i, &traces) {
		if (routine_at(fact.routine, *i)->op == IR_CALL)
			search_offer(search, fact, SKIPPED, *i, COST_SKIPPED_DEEPER);
		else
			skip_write(search, fact, *i, routine_at(fact.routine, *i)->a);
	}
	vec_release(&traces);
}

void search_skipped(struct search *search, struct fact fact)
{
	const struct ir_instr *call = routine_at(fact.routine, fact.instr);
	id_vec targets = xref_targets(search->xref, fact.routine->body, fact.instr);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];

		lead_to_definition(search->finder, *id, fact.cost + COST_LED_TO_ALIAS);
		if (entity_is_defined(callee) && !map_get(&search->skipped, *id)) {
			struct fact next = fact_entered(search, fact, fact.instr, *id);

			next.cause = routine_step(fact.routine, fact.instr, fact.cause, fact.link,
						  fact.subject);
			next.cost += cost_of_crowd(COST_CROWD, targets.nr);
			skip_body(search, fact_told(next, LINK_CALL, callee->name));
		}
		for (uint32_t n = 0; callee->model && n < call->nr_args; n++)
			if (model_writes_through(callee->model, n))
				skip_write(search, fact, fact.instr,
					   ir_arg(fact.routine->fn, call, n));
	}
	vec_release(&targets);
}
