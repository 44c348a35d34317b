/* The search's backward rules: from an address that is written to the aliases that may read it. */
#include "direct/search.h"

#include "direct/costs.h"
#include "match/match.h"
#include "util/hash.h"

struct reader {
	struct site site;
	uint32_t delay;
};

static int by_delay(const void *left, const void *right)
{
	const struct reader *a = left, *b = right;

	if (a->delay != b->delay)
		return a->delay < b->delay ? -1 : 1;
	if (a->site.entity != b->site.entity)
		return a->site.entity < b->site.entity ? -1 : 1;
	return (a->site.instr > b->site.instr) - (a->site.instr < b->site.instr);
}

/* Offers every read of a field or global. The sooner it runs after the edit, the less it costs. */
static void follow_key(struct search *search, struct fact fact, uint32_t cost)
{
	const uint32_t key = xref_key(search->xref, fact.procedure->body, fact.instr);
	VEC(struct reader) readers = { 0 };
	struct map nr_in_function = { 0 };
	uint32_t nr_main = 0, rank = 0;

	if (!key ||
	    !search_is_new(search, hash_pair(map_key(key, fact.field), map_key(1, fact.depth))))
		return;
	lead_to_readers(search->finder, key, fact.cost + cost + COST_READER_FAR);
	vec_each(site, &search->xref->readers.at[key]) {
		if (map_get(&search->skipped, site->entity) ||
		    (site->entity == search->finder->entity && fact.depth == 1))
			continue;
		vec_push(&readers, (struct reader){ *site, schedule_delay(&search->finder->schedule,
									  *site) });
		nr_main += !xref_procedure(search->xref, site->entity, NEW)->is_auxiliary;
	}
	vec_sort(&readers, by_delay);
	fact.is_matched_by_key = true;
	vec_each(reader, &readers) {
		const struct procedure *procedure =
			xref_procedure(search->xref, reader->site.entity, NEW);
		const uint32_t nr = procedure->is_auxiliary ? readers.nr : nr_main;

		const uint32_t nr_before = map_get(&nr_in_function, procedure->entity);

		map_put(&nr_in_function, procedure->entity, nr_before + 1);
		rank += !procedure->is_auxiliary && !nr_before;
		search_offer(search, fact_moved(search, fact, procedure, NULL), FORWARD,
			     reader->site.instr,
			     cost + log_cost(COST_READER_FAN_OUT, nr) +
				     log_cost(COST_READER_RANK,
					      reader->delay == SCHEDULE_NEVER ? nr : rank) +
				     log_cost(COST_READER_AGAIN, nr_before + 1) +
				     MIN(reader->delay / DELAY_PER_COST, COST_READER_FAR));
	}
	map_release(&nr_in_function);
	vec_release(&readers);
}

static void trace_field(struct search *search, struct fact fact)
{
	const bool is_in_variable = procedure_variable(fact.procedure, fact.instr) != IR_NONE;

	follow_key(search, fact, is_in_variable ? COST_OTHER_BASE : 0);
	if (!is_in_variable)
		return;
	if (fact.depth == 1 && !fact.field)
		fact.field = xref_key(search->xref, fact.procedure->body, fact.instr);
	search_offer(search, fact, BACKWARD, procedure_at(fact.procedure, fact.instr)->a, 0);
}

/* Follows the copies of a pointer that were made before the write to their uses after it. */
static void trace_earlier_copies(struct search *search, struct fact fact, uint32_t pointer)
{
	const struct procedure *procedure = fact.procedure;

	fact.instr = pointer;
	graph_each(user, &procedure->users, pointer) {
		const struct ir_instr *instr = procedure_at(procedure, *user);

		if (procedure_follows(procedure, fact.since, *user))
			search_use(search, fact, *user);
		else if (is_conversion(instr->op) || (instr->op == IR_INDEX && instr->a == pointer))
			trace_earlier_copies(search, fact, *user);
		else if (instr->op == IR_SET)
			search_register(search, fact_plus_cost(fact, COST_ALIAS), instr->ref,
					fact.since + 1);
		else if (instr->op == IR_STORE && instr->b == pointer)
			search_write(search, fact, fact.since, instr->a, COST_POINTEE);
	}
}

static bool precedes(const struct fact *fact, uint32_t instr)
{
	return procedure_follows(fact->procedure, instr, fact->since) &&
	       !procedure_follows(fact->procedure, fact->since, instr);
}

static void trace_local(struct search *search, struct fact fact, uint32_t local)
{
	uint32_t nr = 0;

	graph_each(i, &fact.procedure->mentions, local) {
		if (precedes(&fact, *i))
			trace_earlier_copies(search, fact, *i);
		else if (procedure_follows(fact.procedure, fact.since, *i))
			search_offer(search, fact, FORWARD, *i, log_cost(COST_OTHER_USE, ++nr));
	}
}

static void trace_register(struct search *search, struct fact fact, uint32_t local)
{
	const struct procedure *procedure = fact.procedure;
	const struct entity *entity = &search->xref->program->entities.at[procedure->entity];

	if (!search_is_new(search, hash_mix(fact_key(&(struct fact){ .procedure = procedure,
								     .instr = local,
								     .depth = fact.depth,
								     .field = fact.field,
								     .frame = fact.frame }),
					    fact.since)))
		return;
	search_register(search, fact, local, fact.since + 1);
	graph_each(i, &procedure->mentions, local) {
		const struct ir_instr *instr = procedure_at(procedure, *i);

		if (instr->op == IR_SET && procedure_follows(procedure, *i, fact.instr))
			search_offer(search, fact, BACKWARD, instr->a, COST_ALIAS);
		else if (instr->op == IR_GET && precedes(&fact, *i))
			trace_earlier_copies(search, fact, *i);
	}
	if (local >= procedure->fn->nr_params)
		return;

	const uint32_t param = procedure->side == OLD && !fact.frame && entity->pairing
				       ? match_param(entity, OLD, local)
				       : local;

	if (param != IR_NONE)
		search_callers(search, fact, param);
}

static void trace_result(struct search *search, struct fact fact)
{
	const struct ir_instr *call = procedure_at(fact.procedure, fact.instr);
	id_vec targets = xref_targets(search->xref, fact.procedure->body, fact.instr);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];
		const struct model *model = callee->model;

		lead_to_definition(search->finder, *id,
				   fact.cost + COST_POINTEE + COST_LED_TO_ALIAS);
		if (entity_is_defined(callee)) {
			struct fact next = fact_entered(search, fact, fact.instr, *id);

			for (next.since = 0; next.since < next.procedure->fn->nr_instrs;
			     next.since++) {
				const struct ir_instr *ret =
					procedure_at(next.procedure, next.since);

				if (ret->op == IR_RET && ret->a != IR_NONE)
					search_offer(search, next, BACKWARD, ret->a,
						     COST_POINTEE +
							     log_cost(COST_FAN_OUT, targets.nr));
			}
		} else if (model && model->result_arg < call->nr_args &&
			   (model->result == RESULT_SAME || model->result == RESULT_INSIDE)) {
			search_offer(search, fact, BACKWARD,
				     ir_arg(fact.procedure->fn, call, model->result_arg),
				     COST_ALIAS);
		}
	}
	vec_release(&targets);
}

void search_backward(struct search *search, struct fact fact)
{
	const struct ir_instr *instr = procedure_at(fact.procedure, fact.instr);

	if (instr->op == IR_INDEX || is_conversion(instr->op))
		search_offer(search, fact, BACKWARD, instr->a, 0);
	else if (instr->op == IR_FIELD)
		trace_field(search, fact);
	else if (instr->op == IR_GLOBAL || xref_key(search->xref, fact.procedure->body, fact.instr))
		follow_key(search, fact, 0);
	else if (instr->op == IR_LOCAL)
		trace_local(search, fact, instr->ref);
	else if (instr->op == IR_GET)
		trace_register(search, fact, instr->ref);
	else if (instr->op == IR_LOAD)
		search_write(search, fact, fact.since, instr->a, COST_POINTEE);
	else if (instr->op == IR_CALL)
		trace_result(search, fact);
}
