/*
 * The search's rule for a call that may run in one version only: it goes on from all that the
 * callee writes. The callee's own statements are not receivers.
 */
#include "direct/search.h"

#include "direct/costs.h"
#include "direct/effects.h"

static void skip_write(struct search *search, struct fact fact, uint32_t write, uint32_t address)
{
	if (procedure_own_memory(fact.procedure, address) != IR_NONE)
		return;
	fact.cause = procedure_step(fact.procedure, write, fact.cause, fact.link, fact.subject);
	search_write(search, fact, write, address, 0);
}

static bool has_side_effect(struct search *search, const struct procedure *procedure, uint32_t i)
{
	const struct ir_instr *instr = procedure_at(procedure, i);

	if (is_write(instr->op))
		return procedure_own_memory(procedure, instr->a) == IR_NONE &&
		       !write_is_freed(search->xref, procedure, i, instr->a);
	return instr->op == IR_CALL && !call_is_pure(search->xref, procedure, i);
}

static void skip_body(struct search *search, struct fact fact)
{
	id_vec effects = { 0 };

	map_put(&search->skipped, fact.procedure->entity, 1);
	for (uint32_t i = 0; i < fact.procedure->fn->nr_instrs; i++)
		if (has_side_effect(search, fact.procedure, i))
			vec_push(&effects, i);
	fact.cost += log_cost(COST_FAN_OUT, effects.nr);
	vec_each(i, &effects) {
		if (procedure_at(fact.procedure, *i)->op == IR_CALL)
			search_offer(search, fact, SKIPPED, *i, COST_SKIPPED_DEEPER);
		else
			skip_write(search, fact, *i, procedure_at(fact.procedure, *i)->a);
	}
	vec_release(&effects);
}

void search_skipped(struct search *search, struct fact fact)
{
	const struct ir_instr *call = procedure_at(fact.procedure, fact.instr);
	id_vec targets = xref_targets(search->xref, fact.procedure->body, fact.instr);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];

		lead_to_definition(search->finder, *id, fact.cost + COST_LED_TO_ALIAS);
		if (entity_is_defined(callee) && !map_get(&search->skipped, *id)) {
			struct fact next = fact_entered(search, fact, fact.instr, *id);

			next.cause = procedure_step(fact.procedure, fact.instr, fact.cause,
						    fact.link, fact.subject);
			next.cost += log_cost(COST_FAN_OUT, targets.nr);
			skip_body(search, fact_with_link(next, LINK_CALL, callee->name));
		}
		for (uint32_t n = 0; callee->model && n < call->nr_args; n++)
			if (model_writes_through(callee->model, n))
				skip_write(search, fact, fact.instr,
					   ir_arg(fact.procedure->fn, call, n));
	}
	vec_release(&targets);
}
